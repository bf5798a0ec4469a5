"""What the compiled kernels share: their compiler and its cache, records, and small vectors."""

from surefoot.kernels.compiler import compile_kernels, kernel, subroutine
from surefoot.kernels.records import One, Record, Records, Vector3

__all__ = ["One", "Record", "Records", "Vector3", "compile_kernels", "kernel", "subroutine"]
