"""The product as an integrator gets it: from a clone, installed, and as packages."""
import json
import os
import re
import subprocess
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[2]
JOBS = f"-j{os.cpu_count()}"


def run(*command, **options):
    done = subprocess.run(command, capture_output=True, text=True, **options)
    assert done.returncode == 0, done.stdout[-3000:] + done.stderr[-3000:]
    return done.stdout


def would_install(*packages):
    plan = run("apt-get", "install", "--simulate", "--no-install-recommends",
               "-o", "Dir::State::status=/dev/null", *packages)
    return set(re.findall(r"^Inst (\S+)", plan, re.M))


@pytest.fixture(scope="module")
def clone(tmp_path_factory):
    if not (ROOT / ".git").exists():
        pytest.skip("this tree is no git checkout")
    folder = tmp_path_factory.mktemp("clone")
    run("git", "clone", "--quiet", f"file://{ROOT}", folder)
    return folder


def use(prefix, scratch, sysroot=""):
    """Run the demo, and build the example through pkg-config and run it against the daemon."""
    pc_file = next(prefix.glob("lib/**/ecg-client.pc"))
    env = {"PATH": os.environ["PATH"], "PKG_CONFIG_PATH": str(pc_file.parent),
           "PKG_CONFIG_SYSROOT_DIR": sysroot, "LD_LIBRARY_PATH": str(pc_file.parents[1])}
    assert " aVF " in run(prefix / "bin/ecgd-demo", env=env, cwd=scratch)

    flags = run("pkg-config", "--cflags", "--libs", "ecg-client", env=env).split()
    run("cc", "-Wall", "-Werror", ROOT / "examples/show-lead.c", *flags, "-o", scratch / "show")
    script = ('"$0/ecgd" --bus user --state-dir state & '
              'until "$0/ecgctl" --bus user status >/dev/null; do sleep 0.1; done; '
              './show --user | head -n 50; kill $!; wait $!')
    shown = run("dbus-run-session", "sh", "-c", script, prefix / "bin", env=env, cwd=scratch,
                timeout=120)
    assert "DEMO II" in shown


def test_setup_installs_by_purpose(clone):
    def needs(goals):
        return set(run("make", "-s", "list-packages", f"FOR={goals}", cwd=clone).split())
    assert needs("all") < needs("demo") < needs("test") < needs("test-all") < needs("")
    assert needs("a-goal-that-no-purpose-names") == needs("")

    def brings(goal, pattern):
        return [name for name in would_install(*needs(goal)) if re.match(pattern, name)]
    heavy = "qemu|linux-(source|headers)|gcc-.*-linux-gnu|debhelper|clang"
    assert brings("test-all", heavy) and not brings("test", heavy)
    assert not brings("demo", heavy + "|orthanc|python3-numpy|xvfb")


def test_only_lint_stops_at_a_warning(clone):
    name = "lib/base/careless.c"
    source, output = clone / name, "build-warning/obj/lib/base/careless.o"
    source.write_text("static int unused;\n")
    try:
        run("make", "O=build-warning", output, cwd=clone)
        lint = subprocess.run(["make", "O=build-warning", "lint-tidy", f"LINT_FILES={name}"],
                              cwd=clone, capture_output=True, text=True)
    finally:
        source.unlink()
    assert lint.returncode != 0 and "-Werror=unused-variable" in lint.stderr


def test_every_source_has_a_compile_command(clone):
    run("make", "compile_commands.json", cwd=clone)
    entries = json.loads((clone / "compile_commands.json").read_text())
    commands = {entry["file"]: entry["command"] for entry in entries}
    assert set(commands) >= set(run("git", "ls-files", "lib/*.c", "daemon/*.c", "tools/*.c",
                                    "tests/unit/*.c", cwd=clone).split())
    # It has a definition of its own, in quotes.
    run(commands["daemon/main.c"] + " -fsyntax-only -MF /dev/null", shell=True, cwd=clone)


def test_small_build_installs_runs_and_uninstalls(clone, tmp_path):
    prefix = tmp_path / "prefix"
    options = [f"prefix={prefix}", f"sysconfdir={prefix}/etc", "WITH_REPORTS=0", "O=build-small",
               "CFLAGS=-O0"]
    run("make", JOBS, "install", *options, cwd=clone)
    use(prefix, tmp_path)
    for program in ("ecgd", "ecgctl"):
        assert not re.search("cairo|pango|SDL", run("ldd", prefix / "bin" / program))
    assert "libxml2" not in run("readelf", "--dynamic", prefix / "bin/ecgd")
    run("make", "uninstall", *options, cwd=clone)
    assert [file.name for file in prefix.rglob("*") if not file.is_dir()] == ["ecgd.conf"]


@pytest.fixture(scope="module")
def packages(clone):
    """What the documented `apt install ./build/deb/*.deb` is given."""
    run("make", "deb", cwd=clone, env={**os.environ, "DEB_BUILD_OPTIONS": "noopt"})
    return sorted((clone / "build/deb").glob("*.deb"))


@pytest.fixture(scope="module")
def root(packages, tmp_path_factory):
    folder = tmp_path_factory.mktemp("root")
    for package in packages:
        run("dpkg-deb", "--extract", package, folder)
    return folder


def test_packages_have_no_lintian_error(packages):
    assert {package.name.split("_")[0] for package in packages} == {
        "ecgd", "ecgd-tools", "ecgd-view", "libecg-client1", "libecg-client-dev", "ecgd-dkms"}
    run("lintian", "--fail-on", "error", *packages)


def test_debug_symbols_are_built_but_kept_apart(clone, packages):
    assert not [package for package in packages if "dbgsym" in package.name]
    assert list(clone.glob("build/deb/debug/ecgd-dbgsym_*"))


def test_the_display_brings_what_its_kiosk_loads(packages):
    """SDL opens these at run time, so no tool finds them. As on a machine with nothing on it."""
    view = next(package for package in packages if package.name.startswith("ecgd-view_"))
    assert would_install(view) >= {"libegl1", "libegl-mesa0", "libgbm1", "libgles2",
                                   "libgl1-mesa-dri"}


def test_the_overlays_ship(root):
    sources = sorted(ROOT.glob("dt-overlays/*.dtso"))
    assert sources
    for source in sources:
        shipped = root / "usr/share/ecgd/overlays" / source.name
        assert "__overlay__" in run("fdtget", "-l", shipped.with_suffix(".dtbo"), "/fragment@0")
        assert shipped.exists()


def test_packages_run(root, tmp_path):
    use(root / "usr", tmp_path, str(root))
    ecgctl = root / "usr/bin/ecgctl"
    run(ecgctl, "simulate", "sinus", "--seconds", "10", tmp_path / "a.hea")
    run(ecgctl, "report", tmp_path / "a.hea", tmp_path / "a.pdf")
    assert "Sinus rhythm" in run("pdftotext", tmp_path / "a.pdf", "-")
    assert run(ecgctl, "--version").split()[-1] == next(root.glob("usr/src/ecgd-*")).name[5:]


def test_the_unit_is_confined(root):
    run("systemd-analyze", "security", "--offline=true", "--threshold=20",
        root / "lib/systemd/system/ecgd.service")


def test_manual_and_completion_know_every_command(root):
    ecgctl = root / "usr/bin/ecgctl"
    commands = re.findall(r"^  ([a-z-]+) ", run(ecgctl, "--help"), re.M)
    page = run("man", "--nh", "--local-file", root / "usr/share/man/man1/ecgctl.1.gz",
               env={"PATH": os.environ["PATH"]})
    assert not [command for command in commands if not re.search(f" {command}\\b", page)]

    def complete(*words):
        script = ('. "$0"; COMP_WORDS=("$@"); COMP_CWORD=$(($# - 1)); _ecgctl; '
                  'echo "${COMPREPLY[@]}"')
        return run("bash", "-c", script, root / "usr/share/bash-completion/completions/ecgctl",
                   ecgctl, *words).split()
    assert sorted(complete("--bus", "user", "")) == sorted(commands)
    assert complete("process", "--lowp") == ["--lowpass"]
