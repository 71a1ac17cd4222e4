"""Ships `resources` inside the package, which pyproject.toml cannot ask for. The rest is there."""

from setuptools import find_packages, setup

setup(
    packages=[
        *find_packages(include=["mtstudio*"]),
        "mtstudio.resources",
        "mtstudio.resources.models",
    ],
    package_dir={"mtstudio.resources": "resources"},
)
