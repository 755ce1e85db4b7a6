"""Generates and compiles the drivers of the suites that are not the catalog."""

import json
import os
import subprocess
from functools import cache

from drawn import java, model, rust
from drivers import HERE, ROOT, TARGET, WORK, folder_of

CLASS_PATH = f"{WORK}/java/classes:{WORK}/java/lib/*"


def call(*command, **options):
    return subprocess.run(command, check=True, cwd=ROOT, **options)


def compile_java(folder, *sources):
    options = ["--release", "17", "-encoding", "UTF-8", "-proc:none", "-nowarn", "-cp", CLASS_PATH]
    call("javac", *options, "-d", folder, *sources)


@cache
def libraries(package):
    """The options with which rustc finds the driver `package` and the library that it drives."""
    build = ["cargo", "build", "--quiet", "--locked", "--package", package, "--target-dir", TARGET]
    lines = call(*build, "--message-format=json-render-diagnostics", stdout=subprocess.PIPE).stdout
    built = {
        line["target"]["name"]: line["filenames"][0]
        for line in map(json.loads, lines.splitlines())
        if line["reason"] == "compiler-artifact" and line["target"]["kind"] == ["lib"]
    }
    names = [package.replace("-", "_"), "fory" if package == "fory-peer" else "fury_core"]
    return [f"-Ldependency={TARGET}/debug/deps", *(f"--extern={n}={built[n]}" for n in names)]


def compile_rust(package, source, program):
    # Fory's derive looks up in a manifest what its crate is called.
    env = os.environ | {"CARGO_MANIFEST_DIR": str(HERE / "peers/rust")}
    options = ["--edition=2024", "--crate-name=cases", "-Awarnings", *libraries(package)]
    driver = TARGET / f"debug/lib{package.replace('-', '_')}.rlib"
    inputs = [driver, *(HERE / "drawn").glob("*.py"), *(HERE / "idl").iterdir()]
    if not program.exists() or any(f.stat().st_mtime > program.stat().st_mtime for f in inputs):
        call("rustc", *options, source, "-o", program, env=env)


def build_drawn(suite, drivers):
    cases, folder = model.cases(suite), folder_of(suite)
    folder.mkdir(parents=True, exist_ok=True)
    if "java" in drivers:
        (folder / "Drawn.java").write_text(java.source(cases), "utf-8")
        compile_java(folder, folder / "Drawn.java")
    for driver, package, source in [
        ("rust", "fory-peer", rust.PeerSource),
        ("our-rust", "fury-fory-driver", rust.OurSource),
    ]:
        if driver in drivers:
            (folder / f"{driver}.rs").write_text(source(cases).text, "utf-8")
            compile_rust(package, folder / f"{driver}.rs", folder / driver)


def build_idl():
    """The peers get their types from Fory's compiler, and our C gets them from `fury gen`."""
    folder, idl = folder_of("idl"), HERE / "idl"
    foryc = [WORK / "python/bin/python", WORK / "python/bin/foryc", idl / "shop.fdl"]
    call(*foryc, "--lang", "python,java,rust", "-o", folder / "peers", stdout=subprocess.DEVNULL)
    compile_java(folder, idl / "Idl.java", *(folder / "peers/java/shop").glob("*.java"))

    main = folder / "rust.rs"
    main.write_text(f'include!("peers/rust/shop.rs");\n{(idl / "peer.rs").read_text()}', "utf-8")
    (folder / "cases.rs").write_bytes((idl / "cases.rs").read_bytes())
    compile_rust("fory-peer", main, folder / "rust")
    compile_rust("fury-fory-driver", idl / "ours.rs", folder / "our-rust")


def build_c(schema):
    folder = folder_of("idl")
    call(TARGET / "debug/fury", "gen", "--lang=c", "--prefix=shop", schema, "-o", folder / "shop.h")
    includes = [f"-I{ROOT}/fury-c/include", f"-I{folder}"]
    sources = [HERE / "idl/echo.c", TARGET / "debug/libfury_c.a", "-lm", "-lpthread", "-ldl"]
    call("cc", "-std=c11", "-Wall", "-Werror", *includes, *sources, "-o", folder / "our-c")
