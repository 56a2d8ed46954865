"""The library's entry points, which tie the layers below together."""
