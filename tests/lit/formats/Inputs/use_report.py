"""use_report.py EXAMPLES: does with the report what a new user would."""
import json
import math
import sys
import unittest
from fractions import Fraction
from pathlib import Path

from browser import Browser, Keys

EXAMPLES = Path(sys.argv.pop(1))
DISKS, QUEUE, TENNIS = (EXAMPLES / f"{name}.mkc" for name in ("disk_array", "mmck", "tennis"))


def setUpModule():
    global page
    page = Browser()
    unittest.addModuleCleanup(page.close)


def written(name, text):
    Path(name).write_text(text)
    return name


class Controls(unittest.TestCase):
    def test_back_finds_the_values_that_were_typed(self):
        page.open(DISKS)
        page.type("lambda", "1e-6")
        page.type("mu", "0.1")
        page.driver.get("about:blank")
        page.driver.back()
        for _ in range(2):
            self.assertEqual(page.each("[type=text]", "e.value"), ["1e-6", "0.1"])
            self.assertEqual(page.values(), {"lifetime": "≈ 8333916666.67"})
            page.driver.refresh()

    def test_a_slider_suits_its_parameter(self):
        page.open(QUEUE)
        page.control("lambda", "range").send_keys(*[Keys.RIGHT] * 30)
        self.assertEqual(page.control("lambda").get_property("value"), "2")
        page.control("lambda", "range").send_keys(Keys.HOME)
        self.assertEqual(page.control("lambda").get_property("value"), "0.001")
        page.open(written("narrow.csv", "1-20*p,20*p\n0.5,0.5\n"))
        self.assertEqual(page.each("[type=range]", "[e.min, e.max]"), [["0.001", "0.049"]])

    def test_a_box_takes_what_people_type(self):
        page.open(DISKS)
        page.type("lambda", "2/3")
        page.type("mu", "1,5")
        self.assertEqual(page.each(".point")[0], " --at lambda=2/3,mu=3/2")
        page.control("mu").send_keys(Keys.UP)
        self.assertEqual(page.control("mu").get_property("value"), "1.6")
        for text, reason in ("1,500", "mu must be a number"), ("-1", "this needs mu > 0; change mu"):
            page.type("mu", text)
            self.assertIn(reason, page.values()["lifetime"])


class Values(unittest.TestCase):
    def test_a_curve_lies_around_its_point(self):
        page.open(DISKS)
        page.type("lambda", "1e-7")
        page.type("mu", "0.99")
        page.picture("disks")
        self.assertEqual(page.values(), {"lifetime": "≈ 8250005833333.33"})
        (x, y), = page.each(".answer circle", "[e.cx.baseVal.value, e.cy.baseVal.value]")
        labels = page.each(".answer svg text",
                           "[+e.textContent, +e.getAttribute('x'), e.getAttribute('y') - 4, e.getBBox().x]")
        self.assertTrue(all(left >= 0 for *_, left in labels))
        self.assertIn(1e-7, [value for value, place, *_ in labels if abs(place - x) < 0.5])
        (low, _, bottom, _), (high, _, top, _) = labels[:2]
        self.assertAlmostEqual((y - bottom) / (top - bottom), math.log(8.25e12 / low) / math.log(high / low), 3)

    def test_rounding_is_marked(self):
        page.open(TENNIS)
        page.picture("tennis")
        self.assertLess(page.each(".values", "e.getBoundingClientRect().bottom")[0], 250)
        self.assertEqual(page.each(".bars th"), ["won", "lost"])
        for setting, shown in ("0.5", "0.5"), ("0.99", "≈ 0.99999985"), ("0.999999", "≈ 1 − 1.5e-23"):
            page.type("p", setting)
            self.assertEqual(page.values()["wins"], shown)

    def test_the_command_gives_what_is_shown(self):
        page.open(written("a queue.mkc", QUEUE.read_text() + "query full = prob(n == K);"), "-D", "K=6", "--at", "mu=1")
        page.type("lambda", "2")
        self.assertIn("K = 6", page.each("header")[0])
        self.assertEqual(json.loads(page.command("query"))["results"][0]["value"], "2/13")
        self.assertEqual(page.values(), {"full": "≈ 0.153846"})
        self.assertEqual(len(json.loads(page.command("solve"))["stationary"]), len(page.each(".bars tr")))

    def test_a_formula_in_t_has_a_curve_over_time(self):
        page.open(written("unit.mkc", "param a, t; start 0; rates 0 -> 1: a;"
                          "query up = after(t, state == 0), wrong = 1 / prob(state == 0);"))
        page.type("a", "2")
        page.picture("time")
        self.assertEqual(page.each("select", "e.selectedOptions[0].text"), ["t"])
        for t, height in page.each(".answer path", "JSON.parse(e.dataset.points)")[0]:
            self.assertAlmostEqual(height, math.exp(-2 * t))
        self.assertEqual(page.each("p.fault"), ["There is no answer: division by zero."])
        page.open(written("coins.mkc", "param p, q, t; start 0; transitions 0 -> 1: p, 0 -> 0: q, 1 -> 1: 1;"
                          "query waits = after(t, state == 0);"))
        for name, setting in ("p", "0.2"), ("q", "0.2"), ("t", "3"):
            page.type(name, setting)
        self.assertEqual(page.values(), {"waits": "≈ 0.125"})
        page.type("t", "2.5")
        self.assertEqual(page.values(), {"waits": "t counts steps, so it must be whole"})

    def test_a_chain_with_no_bound(self):
        page.open(written("mm1.mkc", "param a, b; start 0; state n; rates n -> n + 1: a;"
                          "rates n -> n - 1: b if n > 0; query size = mean(n);"))
        page.type("a", "1.98")
        page.picture("endless")
        self.assertEqual(page.values(), {"size": "99"})
        self.assertEqual(Fraction(page.each(".bars td:last-child")[0]), Fraction(1, 100))
        page.type("a", "3")
        self.assertEqual(page.values(), {"size": "this needs a < b; change a or b"})
        page.open(written("ruin.mkc", "param a; start 1; state n; rates n -> n + 1: a; rates n -> n - 1: 1 if n > 0;"
                          "query back = reach(n == 0);"))
        page.type("a", "4")
        self.assertEqual((page.values(), page.each(".bars .fault")[0]),
                         ({"back": "≈ 0.25"}, "this needs a < 1; change a"))


class Layout(unittest.TestCase):
    def test_the_contents_lead_to_each_pass(self):
        page.open(EXAMPLES / "dihedral.mkc")
        headings = page.each("nav a", "document.getElementById(e.hash.slice(1)).textContent")
        passes = [text.split(":")[0] for text in headings if ":" in text]
        self.assertEqual(passes, ["Cayley", "KR", "Mc", "Pict", "Kleene"])
        self.assertEqual(len(page.each("#pict ~ figure")), 15)

    def test_a_phone_in_the_dark(self):
        name = "the_rate_at_which_a_disk_of_the_array_fails"
        page.open(written("long.mkc", DISKS.read_text().replace("lambda", name)), width=390, is_dark=True)
        page.picture("phone")
        self.assertEqual(page.each("html", "e.scrollWidth"), [390])
        self.assertGreater(min(page.each(".chart text", "e.getBoundingClientRect().height")), 12)
        name_ends, box_starts = (page.each(f".control > {part}", f"e.getBoundingClientRect().{side}")[0]
                                 for part, side in (("span", "right"), ("[type=text]", "left")))
        self.assertLessEqual(name_ends, box_starts)
        self.assertEqual(page.each("body", "getComputedStyle(e).backgroundColor"), ["rgb(23, 24, 26)"])
        page.driver.execute_script("document.getElementById('the-long-run').scrollIntoView()")
        self.assertEqual(page.each("#controls", "Math.round(e.getBoundingClientRect().top)"), [0])


if __name__ == "__main__":
    unittest.main()
