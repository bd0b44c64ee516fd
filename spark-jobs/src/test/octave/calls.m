% Each way to call phaseflow_solve. CallersIT runs it against the unpacked archive.
randn('state', 1);
A = randn(200, 12) + 1i * randn(200, 12);
X = randn(12, 5) + 1i * randn(12, 5);
[Z, info] = phaseflow_solve(A, abs(A * X) .^ 2 + 2, 'intensities', true, 'fit', {'background'}, 'seed', 3);
assert(info.status, 'exact');
assert(Z .* sign(sum(conj(Z) .* X)), X, 1e-6);
assert(info.fitted.background, 2 * ones(5, 1), 1e-6);

picture = randn(8, 6);
masks = exp(1i * 9 * randn(8, 6, 5));
out = fullfile(pwd, 'it''s $(false) a folder');
z = phaseflow_solve(masks, abs(fft2(masks .* picture)), 'masks', true, 'out', out);
assert(z * sign(z(:)' * picture(:)), picture, 1e-6);
assert(exist(fullfile(out, 'result.json'), 'file'), 2);

R = sparse(real(A));
[~, info] = phaseflow_solve(R, abs(R * real(X(:, 1))), 'method', 'raf', 'parameter', struct('beta', 8), ...
                            'max_iterations', 2, 'backtracking', false);
assert({info.status, info.parameters.beta}, {'budget', 8});

try
    phaseflow_solve(A, ones(7, 1));
catch failure
end
assert(failure.identifier, 'phaseflow:input');
assert(strncmp(failure.message, 'matrix.mat is 200x12 but', 24), failure.message);
