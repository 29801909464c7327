"""The checker's folders depend on each other in one direction, and know a model only by its traits."""
import os
import re
import unittest
from collections import defaultdict
from graphlib import TopologicalSorter
from pathlib import Path

CHECKER = Path(os.environ["GLV_SOURCE"], "checker")
SOURCES = {path.relative_to(CHECKER): path.read_text() for path in CHECKER.rglob("*.[ch]")}
INCLUDES = [(path, Path(name)) for path, text in SOURCES.items() for name in re.findall(r'#include "(.*)"', text)]


def dependencies(folder_of):
    graph = defaultdict(set)
    for path, included in INCLUDES:
        if folder_of(path) != folder_of(included):
            graph[folder_of(path)].add(folder_of(included))
    return graph


class Layout(unittest.TestCase):
    def test_every_include_names_its_folder(self):
        self.assertGreater(len(INCLUDES), 100)
        self.assertEqual([pair for pair in INCLUDES if pair[1] not in SOURCES], [])

    def test_no_folders_include_each_other(self):
        for folder_of in (lambda path: path.parts[0], lambda path: str(path.parent)):
            TopologicalSorter(dependencies(folder_of)).prepare()  # raises CycleError, which names the folders

    def test_verdicts_rest_on_the_models_alone(self):
        graph = dependencies(lambda path: path.parts[0])
        self.assertEqual(graph["verify"] | graph["models"] | graph["base"], {"base", "models"})

    def test_only_the_models_ask_which_model_it_is(self):
        """A model has no number, so one could only be told by its address or its name."""
        built_in = {name for path, text in SOURCES.items() if path.parts[0] == "models"
                    for name in re.findall(r"^const struct model (\w+) =", text, re.M)}
        self.assertGreater(len(built_in), 10)
        asking = re.compile(rf"[=!]=\s*&({'|'.join(built_in)})\b|&({'|'.join(built_in)})\s*[=!]="
                            r'|strcmp\([^;]*model->name,\s*"|[=!]=\s*glv_model_named\("')
        self.assertEqual([(str(path), match[0]) for path, text in SOURCES.items() if path.parts[0] != "models"
                          for match in asking.finditer(text)], [])


unittest.main()
