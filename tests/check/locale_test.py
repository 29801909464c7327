"""A host program's locale changes neither what is read nor what is printed."""
import ctypes
import locale
import os
import shutil
import subprocess
import sys
import tempfile
import unittest
from pathlib import Path

NUMBERS = 'LC_NUMERIC\ndecimal_point ","\nthousands_sep "."\ngrouping 3\nEND LC_NUMERIC\n'
TRACE = ('{"type":"write","ival":0.1234567890123456789012,"stime":0.5,"rtime":1.5e-0}\n'
         '{"type":"read","oval":1.25e300,"stime":2.5,"rtime":3.75}\n')


class Locale(unittest.TestCase):
    def test_a_decimal_comma(self):
        library = ctypes.CDLL(str(Path(os.environ["GLV_BUILD"], "shared/libglv-check.so")))
        library.glv_check_file.restype = ctypes.c_void_p

        def outputs(path):
            result = ctypes.c_void_p(library.glv_check_file(bytes(path), None))
            writers = [library.glv_result_text, library.glv_result_json, library.glv_result_html]
            for writer in writers:
                writer.restype = ctypes.c_char_p
            texts = [writer(result).decode() for writer in writers]
            library.glv_result_free(result)
            return texts

        with tempfile.TemporaryDirectory() as folder:
            os.environ["LOCPATH"] = folder
            subprocess.run(["localedef", "-c", f"{folder}/comma"], input=NUMBERS, text=True, capture_output=True)
            trace = Path(folder, "trace")
            trace.write_text(TRACE)
            usual = outputs(trace)
            self.assertIn("2.5 .. 3.75", usual[0])
            locale.setlocale(locale.LC_NUMERIC, "comma")
            self.assertEqual(locale.localeconv()["decimal_point"], ",")
            self.assertEqual(outputs(trace), usual)


if not shutil.which("localedef") or not Path("/usr/share/i18n/charmaps").is_dir():
    sys.exit(77)
unittest.main()
