"""The build backend of the Python package (PEP 517 and 660). A wheel has the jar and its launcher, but no Spark."""

from __future__ import annotations

import base64
import hashlib
import io
import os
import re
import shutil
import subprocess
import tarfile
import tempfile
import urllib.request
import zipfile
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
PACKAGE = ROOT / "submit/python/phaseflow"
VERSION = re.findall(r'__version__ = "(.*)"', (PACKAGE / "__init__.py").read_text(encoding="utf-8"))[0]
NAME = f"phaseflow-{VERSION}"
METADATA = f"""Metadata-Version: 2.1
Name: phaseflow
Version: {VERSION}
Summary: Phase retrieval: ptychography, CDI, transmission matrices and quadratic systems
License: Apache-2.0
Requires-Python: >=3.9
Requires-Dist: numpy
Provides-Extra: spark
Requires-Dist: pyspark>=3.5; extra == "spark"
"""
# The readers of compressed files need these, which otherwise come with Spark.
CODECS = ("commons-compress", "commons-io", "commons-lang3", "lz4-java", "snappy-java", "zstd-jni")
MAVEN = "org/apache/maven/apache-maven/3.9.9/apache-maven-3.9.9-bin.tar.gz"
MAVEN_SHA256 = "7a9cdf674fc1703d6382f5f330b3d110ea1b512b51f1652846d9e4e8a588d766"


def _maven(scratch: str) -> str:
    """The installed one, or else a copy from Maven Central, or from the mirror that MVNW_REPOURL names."""
    if found := shutil.which("mvn"):
        return found
    repository = os.environ.get("MVNW_REPOURL", "https://repo.maven.apache.org/maven2")
    with urllib.request.urlopen(f"{repository}/{MAVEN}") as download:
        content = download.read()
    if hashlib.sha256(content).hexdigest() != MAVEN_SHA256:
        raise SystemExit("the download of Maven is damaged; try again, or install Maven")
    tarfile.open(fileobj=io.BytesIO(content)).extractall(scratch)
    return str(next(Path(scratch).glob("*/bin/mvn")))


def _jars() -> Path:
    """Those of an unpacked archive; or those of the checkout, built unless they are newer than its source."""
    if (ROOT / "lib").is_dir():
        return ROOT / "lib"
    jar = ROOT / "spark-jobs/target/phaseflow-job.jar"
    sources = [*ROOT.glob("*/src/main/**/*.java"), ROOT / "pom.xml", *ROOT.glob("*/pom.xml")]
    if not jar.exists() or jar.stat().st_mtime < max(source.stat().st_mtime for source in sources):
        with tempfile.TemporaryDirectory() as scratch:
            if subprocess.call([_maven(scratch), "-B", "-q", "-Dquick", "-Dmaven.test.skip=true", "package"], cwd=ROOT):
                raise SystemExit("the jar could not be built; that needs JDK 17 or later")
    return jar.parent


def _wheel(folder: str, files: dict[str, bytes]) -> str:
    info = f"{NAME}.dist-info/"
    files[info + "METADATA"] = METADATA.encode()
    files[info + "LICENSE"] = (ROOT / "LICENSE").read_bytes()
    files[info + "WHEEL"] = b"Wheel-Version: 1.0\nGenerator: phaseflow\nRoot-Is-Purelib: true\nTag: py3-none-any\n"
    files[info + "entry_points.txt"] = b"[console_scripts]\nphaseflow = phaseflow._jvm:main\n"
    digests = {path: base64.urlsafe_b64encode(hashlib.sha256(data).digest()).decode() for path, data in files.items()}
    record = [f"{path},sha256={digests[path].rstrip('=')},{len(data)}" for path, data in files.items()]
    files[info + "RECORD"] = "\n".join([*record, info + "RECORD,,", ""]).encode()
    name = f"{NAME}-py3-none-any.whl"
    with zipfile.ZipFile(Path(folder, name), "w", zipfile.ZIP_DEFLATED) as wheel:
        for path, data in files.items():
            wheel.writestr(path, data)
    return name


def build_wheel(wheel_directory: str, config_settings: object = None, metadata_directory: object = None) -> str:
    lib = _jars()
    jars = [lib / "phaseflow-job.jar", *(jar for codec in CODECS for jar in lib.glob(f"spark/jars/{codec}-[0-9]*.jar"))]
    scripts = [ROOT / "submit/phaseflow", ROOT / "submit/common.sh", *ROOT.glob("conf/**/*.*")]
    return _wheel(wheel_directory, {
        **{f"phaseflow/{file.name}": file.read_bytes() for file in PACKAGE.glob("*.*")},
        **{f"phaseflow/home/{file.relative_to(ROOT)}": file.read_bytes() for file in scripts},
        **{f"phaseflow/home/lib/{jar.relative_to(lib)}": jar.read_bytes() for jar in jars}})


def build_editable(wheel_directory: str, config_settings: object = None, metadata_directory: object = None) -> str:
    return _wheel(wheel_directory, {"phaseflow.pth": os.fsencode(PACKAGE.parent)})


def build_sdist(sdist_directory: str, config_settings: object = None) -> str:
    with tarfile.open(Path(sdist_directory, f"{NAME}.tar.gz"), "w:gz") as archive:
        for part in "LICENSE pom.xml pyproject.toml conf submit core spark-jobs".split():
            archive.add(ROOT / part, f"{NAME}/{part}",
                        filter=lambda entry: None if entry.name.endswith(("/target", "/__pycache__")) else entry)
        information = tarfile.TarInfo(f"{NAME}/PKG-INFO")
        information.size = len(METADATA)
        archive.addfile(information, io.BytesIO(METADATA.encode()))
    return f"{NAME}.tar.gz"
