"""CPack's .deb and source archive."""
import shutil
import unittest

from outside import BUILD, VERSION, WITHOUT_JANSSON, Outside, build, configure, run


class Archives(Outside):
    @unittest.skipUnless(shutil.which("dpkg-shlibdeps"), "not a Debian system")
    def test_deb(self):
        run("cpack", "--config", BUILD / "CPackConfig.cmake", "-B", self.folder / "deb")
        (deb,) = self.folder.glob(f"deb/glv_{VERSION}_*.deb")
        self.assertRegex(run("dpkg-deb", "--field", deb, "Depends"), "libc6.*libjansson.*zlib")
        for entry in run("dpkg-deb", "--contents", deb).splitlines():
            self.assertRegex(entry, r"^(l|.rw.r-.r-).* root/root .* \./usr/")
        run("dpkg-deb", "--extract", deb, self.folder / "root")
        self.assert_records_and_checks(self.build_user("from-deb", f"-DCMAKE_PREFIX_PATH={self.folder / 'root/usr'}"))

    def test_source_archive_gives_the_data_types_without_jansson_or_clang(self):
        run("cpack", "--config", BUILD / "CPackSourceConfig.cmake", "-B", self.folder / "source")
        run("tar", "-xf", self.folder / f"source/glv-{VERSION}.tar.gz", cwd=self.folder)
        source, folder, prefix = self.folder / f"glv-{VERSION}", self.folder / "types", self.folder / "prefix"
        self.assertIn("Usage", run(source / "dev", "help"))
        self.assertEqual([*source.glob(".git"), *source.rglob("CMakeCache.txt"), *source.rglob("*.o")], [])

        said = configure(source, folder, "-DCMAKE_BUILD_TYPE=None", env=WITHOUT_JANSSON)
        self.assertIn("leaving out the checker", said)
        build(folder)
        run("cmake", "--install", folder, "--prefix", prefix)
        self.assertEqual([*prefix.rglob("libglv-check*"), *prefix.rglob("check.h")], [])
        self.build_user("types-only", f"-DCMAKE_PREFIX_PATH={prefix}", env=WITHOUT_JANSSON)

        said = configure(source, folder, "-DGLV_BUILD_CHECKER=ON", env=WITHOUT_JANSSON, status=1)
        self.assertIn("The checker needs Jansson", said)


unittest.main()
