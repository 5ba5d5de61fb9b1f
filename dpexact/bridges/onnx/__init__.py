"""Neural networks in ONNX files. The `onnx` package is loaded only to read one."""

from .network import Network, from_onnx
from .properties import NetworkProof

__all__ = ["Network", "NetworkProof", "from_onnx"]
