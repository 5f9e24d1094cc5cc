"""Still pictures. Each function returns a Picture, which a notebook shows."""

from ldcpf_edu.plots.boxes import bound_and_box, square_and_rectangle
from ldcpf_edu.plots.by_bus import by_bus
from ldcpf_edu.plots.certified_loads import certified_loads
from ldcpf_edu.plots.error_chart import errors
from ldcpf_edu.plots.graph import network
from ldcpf_edu.plots.picture import Picture
from ldcpf_edu.plots.race import nose_picture

__all__ = [
    "Picture",
    "bound_and_box",
    "by_bus",
    "certified_loads",
    "errors",
    "network",
    "nose_picture",
    "square_and_rectangle",
]
