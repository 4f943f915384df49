"""The C kernels. Everything else is in pyproject.toml."""

from glob import glob

from setuptools import Extension, setup

setup(
    ext_modules=[
        Extension(
            "ships.fleet._native",
            sources=sorted(glob("ships/fleet/*.c")),
            depends=["ships/fleet/kernels.h"],
            extra_compile_args=["-std=c11", "-O3", "-fvisibility=hidden"],
            optional=True,  # Without a compiler, the pure Python twins are used.
        )
    ]
)
