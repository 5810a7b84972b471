"""The version of the interface that plugins are written against."""

from rankcore._errors import PluginError

# It rises when a release adds something that a plugin can use. Nothing is ever taken away.
INTERFACE_VERSION = 3


def require_interface(version: int) -> None:
    """State, at the top of a plugin, the least version of the plugin interface that it needs.

    Parameters
    ----------
    version : int

    Raises
    ------
    PluginError
        If this rankcore is older. The registry reports that, and loads the other plugins.
    """
    if version > INTERFACE_VERSION:
        raise PluginError(
            f"It needs version {version} of the plugin interface, and this rankcore has version "
            f"{INTERFACE_VERSION}. Upgrade rankcore."
        )
