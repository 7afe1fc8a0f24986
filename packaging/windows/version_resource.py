"""What Explorer and the Task Manager say of the programs."""


def version_resource(version):
    from PyInstaller.utils.win32 import versioninfo as parts  # It imports only on Windows.

    numbers = (*map(int, version.split(".")), 0)
    facts = {
        "ProductName": "Glidecast",
        "FileDescription": "Glidecast",
        "ProductVersion": version,
        "FileVersion": version,
    }
    table = parts.StringTable("040904B0", [parts.StringStruct(*fact) for fact in facts.items()])  # English, Unicode.
    language = parts.VarFileInfo([parts.VarStruct("Translation", [0x0409, 1200])])
    return parts.VSVersionInfo(parts.FixedFileInfo(numbers, numbers), [parts.StringFileInfo([table]), language])
