import zipfile


def made_up_wheel(folder, name, version, needs=(), files=(), tag="py3-none-any"):
    folder.mkdir(exist_ok=True)
    path, about = folder / f"{name}-{version}-{tag}.whl", f"{name}-{version}.dist-info"
    metadata = ["Metadata-Version: 2.1", f"Name: {name}", f"Version: {version}", "License: MIT"]
    with zipfile.ZipFile(path, "w") as packed:
        packed.writestr(f"{about}/METADATA", "\n".join([*metadata, *(f"Requires-Dist: {each}" for each in needs)]))
        packed.writestr(f"{about}/WHEEL", f"Wheel-Version: 1.0\nRoot-Is-Purelib: true\nTag: {tag}\n")
        for member, text in dict(files).items():
            packed.writestr(member, text)
    return path
