"""`cmake --install`, into a prefix that is then moved."""
import re
import shlex
import shutil
import unittest

from outside import BUILD, LIBRARIES, SOURCE, VERSION, Outside, configure, run


class Install(Outside):
    @classmethod
    def setUpClass(cls):
        super().setUpClass()
        # Naming the component leaves alone the install_manifest.txt of a real installation.
        run("cmake", "--install", BUILD, "--prefix", cls.folder / "first", "--component", "Unspecified")
        cls.prefix = (cls.folder / "first").rename(cls.folder / "moved prefix")
        cls.lib = next(cls.prefix.rglob("libglv.a")).parent

    def test_programs_run_and_are_documented(self):
        for program in ("glv-check", "glv-record"):
            self.assertEqual(run(self.prefix / "bin" / program, "--version"), f"{program} {VERSION}\n")
            self.assertTrue((self.prefix / f"share/man/man1/{program}.1").is_file())
            self.assertTrue((self.prefix / f"share/bash-completion/completions/{program}").is_file())

    def test_the_manual_has_its_examples_and_no_dead_link(self):
        manual = self.prefix / "share/doc/glv"
        self.assertIn("stale read", run(self.prefix / "bin/glv-check", manual / "traces/stale-read.jsonl", status=1))
        self.assertTrue((manual / "examples/bank/bank.c").is_file())
        links = [(page, link) for page in manual.rglob("*.md")
                 for link in re.findall(r"\]\(([\w./-]+)(?:#[\w-]+)?\)", page.read_text())]
        self.assertGreater(len(links), 50)
        self.assertEqual([(page.name, link) for page, link in links if not (page.parent / link).exists()], [])

    def test_nothing_points_back_to_where_it_was_built(self):
        for path in [*self.lib.rglob("*.cmake"), *self.lib.rglob("*.pc")]:
            for place in (SOURCE, BUILD, self.folder):
                self.assertNotIn(str(place), path.read_text(), path)
        for path in [*self.prefix.glob("bin/*"), *self.lib.glob("*.so")]:
            self.assertNotIn(str(BUILD), run("readelf", "-d", path))

    def test_shared_libraries_have_sonames_and_load(self):
        for name in LIBRARIES:
            soname = f"lib{name}.so.{VERSION.split('.')[0]}"
            self.assertRegex(run("readelf", "-d", self.lib / f"lib{name}.so"), rf"SONAME.*\[{soname}\]")
            self.assertNotRegex(run("ldd", "-r", self.lib / soname), "undefined symbol|not found")

    def test_cmake_package(self):
        user = self.build_user("found", f"-DCMAKE_PREFIX_PATH={self.prefix}", "-DCOMPONENTS=record;check")
        self.assert_records_and_checks(user)
        self.assertIn("libglv-check.so", run("readelf", "-d", user / "judge_shared"))
        self.assertNotIn("libglv", run("readelf", "-d", user / "judge"))

    def test_only_the_static_checker_asks_for_jansson(self):
        no_libraries = [f"-DCMAKE_PREFIX_PATH={self.prefix}", f"-DCMAKE_FIND_ROOT_PATH={self.folder / 'nowhere'}",
                        "-DCMAKE_FIND_ROOT_PATH_MODE_LIBRARY=ONLY"]
        folder = self.folder / "bare"
        configure(self.user, folder, *no_libraries, "-DCOMPONENTS=glv;check_shared")
        self.assertIn("needs Jansson", configure(self.user, folder, "-DCOMPONENTS=check", status=1))
        self.assertIn("no glv::chekc", configure(self.user, folder, "-DCOMPONENTS=chekc", status=1))

    def test_pkg_config(self):
        env = {"PKG_CONFIG_LIBDIR": str(self.lib / "pkgconfig"), "LD_LIBRARY_PATH": str(self.lib)}
        self.assertEqual(run("pkg-config", "--modversion", "glv", env=env), f"{VERSION}\n")
        program = self.folder / "program"

        def link(source, *packages, static=False):
            flags = shlex.split(run("pkg-config", "--cflags", "--libs", *packages, *["--static"] * static, env=env))
            flags = [f"-l:lib{flag[2:]}.a" if static and flag.startswith("-lglv") else flag for flag in flags]
            run("cc", self.user / source, *flags, "-o", program)

        for static in (False, True):
            link("count.c", "glv", static=static)
            self.assert_counts(program, None if static else env)
            link("judge.c", "glv-probed", "glv-record", "glv-check", static=static)
            self.assert_judges(program, None if static else env)

    def test_each_header_stands_alone_in_c_and_cxx(self):
        headers = sorted(self.prefix.glob("include/glv/*.h"))
        self.assertEqual({header.name for header in headers}, {path.name for path in SOURCE.glob("*/include/glv/*.h")})
        compilers = [("cc", "c", "c11"), ("c++", "c++", "c++11"), ("c++", "c++", "c++20"), ("clang++", "c++", "c++17")]
        units = [self.folder / f"{header.stem}.unit" for header in headers]
        for header, unit in zip(headers, units):
            unit.write_text(f"#include <glv/{header.name}>\n" * 2 + "extern int not_empty;\n")
        for compiler, language, standard in compilers:
            if shutil.which(compiler):
                run(compiler, f"-std={standard}", "-Wall", "-Wextra", "-Wpedantic", "-Werror", "-fsyntax-only",
                    "-I", self.prefix / "include", "-x", language, *units)
        # The inline bodies are compiled under the user's warnings, and this one is common in C++ projects.
        if shutil.which("g++"):
            run("g++", "-Wuseless-cast", "-Werror", "-fsyntax-only", "-I", self.prefix / "include", "-x", "c++",
                *(self.folder / f"{name}.unit" for name in ("bag", "counter", "queue", "target")))

    def test_every_function_links_from_cxx(self):
        names = {line.split()[-1] for name in LIBRARIES
                 for line in run("nm", "-D", "--defined-only", self.lib / f"lib{name}.so").splitlines()}
        source = self.folder / "all.cpp"
        headers = {header.name for header in self.prefix.glob("include/glv/*.h")}
        source.write_text("".join(f"#include <glv/{header}>\n" for header in sorted(headers))
                          + "".join(f"auto use_{name} = &{name};\n" for name in names if name.startswith("glv_"))
                          + "int main() {}\n")
        run("c++", source, "-I", self.prefix / "include", "-L", self.lib, *(f"-l{name}" for name in LIBRARIES),
            "-o", self.folder / "all")


unittest.main()
