from pathlib import Path

import lit.formats

config, params = globals()["config"], globals()["lit_config"].params

config.name = "unit"
config.test_format = lit.formats.GoogleTest(".", "_unit_tests")
config.test_source_root = config.test_exec_root = str(Path(params["build"]) / "bin")
