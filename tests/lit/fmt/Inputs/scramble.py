import random
import re
import subprocess
import sys
from pathlib import Path

TOKEN = r"(?://|#).*|/\*[\s\S]*?\*/|\d+\.\d+|\w+|->|\.\.|\+\+|[=!<>]=|\S"
FILLERS = [" ", " ", "  ", "\t", "\n", "\n\n\n", " /* {} */", " /* {}\n */ ", " // {}\n", "\n# {}\n"]


def mkc(*arguments, text):
    return subprocess.run(["mkc", *arguments, "-"], input=text, text=True, stdout=subprocess.PIPE,
                          check=True).stdout


def main(examples):
    chance = random.Random(1)
    paths = sorted(Path(examples).glob("*.mkc"))
    assert paths
    for path in paths:
        text = path.read_text()
        messy = "".join(token + ("\n" if token.startswith(("//", "#")) else chance.choice(FILLERS).format(i))
                        for i, token in enumerate(re.findall(TOKEN, text)))
        tidy = mkc("fmt", text=messy)
        assert re.findall(TOKEN, tidy) == re.findall(TOKEN, messy), path
        assert mkc("fmt", text=tidy) == tidy, path
        assert mkc("dump", "model", text=tidy) == mkc("dump", "model", text=text), path


if __name__ == "__main__":
    main(sys.argv[1])
