"""What PyInstaller needs to bundle a script. It finds this through an entry point."""


def hook_folders() -> list[str]:
    """Where to look for hooks."""
    return list(__path__)
