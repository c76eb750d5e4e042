"""The pictures that both `plot` and a comparison's page show, and the style of all."""

try:
    import matplotlib  # noqa: F401
except ImportError as error:
    raise ImportError("plots need Matplotlib: pip install matplotlib") from error
