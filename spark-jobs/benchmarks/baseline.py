"""What a user would run otherwise: the same algorithms in vectorised NumPy and SciPy."""

import numpy as np
import scipy.fft
import scipy.linalg


def error(z, x):
    inner = np.vdot(z, x)
    return np.linalg.norm(z * (inner / abs(inner)) - x) / np.linalg.norm(x)


def start_weights(b):
    """sqrt(b) on the largest 3m/13 entries of each column, and 0 elsewhere."""
    rest = len(b) - 3 * len(b) // 13
    return np.where(b >= np.partition(b, rest, axis=0)[rest], np.sqrt(b), 0)


def raf(a, b, tolerance, rng, steps=2000):
    """The paper's RAF. The start reads only the selected rows, and no product copies the matrix."""
    m, n = a.shape
    step, beta = (6, 5) if np.iscomplexobj(a) else (2, 10)
    weights = start_weights(b)
    chosen, weights = a[weights > 0], weights[weights > 0]
    z = rng.standard_normal(n).astype(a.dtype)
    for _ in range(200):
        z = ((weights * (chosen @ z)).conj() @ chosen).conj()
        z /= np.linalg.norm(z)
    z *= np.sqrt(np.mean(b * b))
    goal, floor = tolerance * np.linalg.norm(b), beta * b
    for _ in range(steps):
        u = a @ z
        r = np.abs(u)
        d = r - b
        if np.linalg.norm(d) <= goal:
            break
        z -= (step / m) * ((u * (d / (r + floor))).conj() @ a).conj()
    return z


def raf_columns(a, b, tolerance, rng):
    """The paper's complex RAF for many columns at once, which retires those that finish."""
    m, n = a.shape
    adjoint = np.ascontiguousarray(a.conj().T)
    weights = start_weights(b)
    z = rng.standard_normal((n, b.shape[1])) + 0j
    for _ in range(200):
        u = a @ z
        u *= weights
        z = adjoint @ u
        z /= np.linalg.norm(z, axis=0)
    z *= np.sqrt(np.mean(b * b, axis=0))
    answer, active = z.copy(), np.arange(b.shape[1])
    goal, floor = tolerance**2 * np.einsum("ij,ij->j", b, b), 5 * b
    for _ in range(2000):
        u = a @ z
        r = np.abs(u)
        d = r - b
        going = np.einsum("ij,ij->j", d, d) > goal
        answer[:, active] = z
        r += floor
        d /= r
        u *= d
        z -= (6 / m) * (adjoint @ u)
        if not going.any():
            break
        if not going.all():
            z, b, floor, goal, active = z[:, going], b[:, going], floor[:, going], goal[going], active[going]
    return answer


def raf_diffraction(masks, b, tolerance, rng, workers):
    """The paper's RAF on coded diffraction patterns, with its 100 power iterations for images."""
    conjugate = masks.conj()

    def forward(z):
        return scipy.fft.fft2(masks * z, workers=workers, overwrite_x=True)

    def adjoint(u):
        u = scipy.fft.ifft2(u, workers=workers, overwrite_x=True, norm="forward")
        u *= conjugate
        return u.sum(axis=0)

    weights = start_weights(b.ravel()).reshape(b.shape)
    z = rng.standard_normal(b.shape[1:]) + 0j
    for _ in range(100):
        u = forward(z)
        u *= weights
        z = adjoint(u)
        z /= np.linalg.norm(z)
    z *= np.sqrt(np.mean(b * b))
    goal, floor = tolerance * np.linalg.norm(b), 5 * b
    for _ in range(2000):
        u = forward(z)
        r = np.abs(u)
        d = r - b
        if np.linalg.norm(d) <= goal:
            break
        r += floor
        d /= r
        u *= d
        z -= (6 / b.size) * adjoint(u)
    return z


def auto(a, b, tolerance, rng):
    """The path that phaseflow's default takes on a large real Gaussian matrix, its checks included."""
    m, n = a.shape
    scale = np.sqrt(np.mean(b * b))
    b = b / scale

    def gram(v):
        return (a @ v) @ a / m

    def gradient(z):
        u = a @ z
        r = np.abs(u)
        d = r - b
        return (u * d / (r + 10 * b)) @ a / m, np.linalg.norm(d) / np.sqrt(m)

    gram(rng.standard_normal(n))  # the probe of the conditioning
    weights = (b * b - 1) / (b * b + np.sqrt(2 * m / n) - 1)
    z = lanczos(lambda v: (weights * (a @ v)) @ a / m, rng.standard_normal(n) + 1, int(11 + 1.3 * np.log(n)))
    z = lbfgs(gradient, z, 11, tolerance)
    assert full_rank(gram, rng.standard_normal(n))
    return z * scale


def lanczos(matrix, v, steps):
    basis, alpha, beta = [v / np.linalg.norm(v)], [], []
    for k in range(steps):
        w = matrix(basis[-1]) - (beta[-1] * basis[-2] if k else 0)
        alpha.append(w @ basis[-1])
        w -= alpha[-1] * basis[-1]
        values, vectors = scipy.linalg.eigh_tridiagonal(np.array(alpha), np.array(beta))
        beta.append(np.linalg.norm(w))
        if k >= 3 and beta[-1] * abs(vectors[-1, -1]) < 0.1 * (values[-1] - values[-2]):
            break
        basis.append(w / beta[-1])
    return vectors[:, -1] @ np.array(basis[: len(alpha)])


def lbfgs(gradient, z, scale, tolerance):
    g, residual = gradient(z)
    pairs = []
    for _ in range(5000):
        if residual <= tolerance:
            break
        q, alphas = g.copy(), []
        for s, y, sy in reversed(pairs):
            alphas.append(s @ q / sy)
            q -= alphas[-1] * y
        q *= scale
        for s, y, sy in pairs:
            q += (alphas.pop() - y @ q / sy) * s
        downhill, step = g @ q, min(1, np.linalg.norm(z) / np.linalg.norm(q))
        while True:
            new, residual = gradient(z - step * q)
            uphill = -new @ q
            if uphill <= 0.8 * downhill:
                break
            step *= max(0.1, downhill / (downhill + uphill))
        s, y = -step * q, new - g
        z, g = z + s, new
        if s @ y > 0:
            pairs, scale = pairs[-7:] + [(s, y, s @ y)], s @ y / (y @ y)
        else:
            scale *= 2
    return z


def full_rank(gram, v):
    residual = gram(v)
    direction, square = residual.copy(), residual @ residual
    for _ in range(200):
        image = gram(direction)
        length = square / (direction @ image)
        v -= length * direction
        if np.linalg.norm(v) < 0.01:
            return True
        residual -= length * image
        square, last = residual @ residual, square
        direction = residual + square / last * direction
    return False


def scan_pass(picture, probe, corners, b, workers):
    """The gradients of a ptychographic scan by object and probe, in batches that stay in cache."""
    by_picture, by_probe = np.zeros_like(picture), np.zeros_like(probe)
    height, width = probe.shape
    for first in range(0, len(b), 16):
        places = [np.s_[top:top + height, left:left + width] for top, left in corners[first:first + 16]]
        windows = np.stack([picture[place] for place in places])
        u = scipy.fft.fft2(windows * probe, norm="ortho", overwrite_x=True, workers=workers)
        u *= 1 - b[first:first + 16] / np.abs(u)
        back = scipy.fft.ifft2(u, norm="ortho", overwrite_x=True, workers=workers)
        by_probe += (windows.conj() * back).sum(0)
        for place, part in zip(places, back * probe.conj()):
            by_picture[place] += part
    return by_picture, by_probe
