import concurrent.futures
import contextlib
import io
import multiprocessing
import os
import pickle
import select
import signal
import threading
import time
import unittest
import warnings
from fractions import Fraction
from pathlib import Path

import mkc
import numpy
import pandas
import scipy.sparse
import sympy

EXAMPLES = Path(__file__).resolve().parents[2] / "examples"
ENDLESS = "generators a; start 0; action a: k -> len([1 for i in 1..10^6 for j in 1..10^6 if i < k]);"
p, q = sympy.Symbol("p", positive=True), sympy.Symbol(r"\hat q")


class Answers(unittest.TestCase):
    def assertSame(self, formula, other):
        self.assertEqual(sympy.cancel(formula - other), 0)

    def test_floats_keep_their_range_and_have_bounds(self):
        queue = mkc.load(EXAMPLES / "mmck.mkc", c=1, K=1100).at({"lambda": 1, "mu": 2})
        last = sympy.Rational(1, 2**1101 - 1)
        self.assertLess(abs(queue.stationary(float=True)[1100] / last - 1), 1e-9)
        values, errors = queue.query("[prob(n == K), prob(n == 0), time(false)]", error=True)
        self.assertEqual([type(value) for value in values], [sympy.Float, float, float])
        self.assertTrue(abs(sympy.Rational(values[0]) - last) <= errors[0] <= last / 10**9)
        self.assertEqual(errors[2], 0)

    def test_closed_forms(self):
        unit = mkc.loads("param a, b, t; start 0; rates 0 -> 1: a, 1 -> 0: b;")
        a, b, t = unit.parameters
        self.assertEqual(unit.query("after(t, state == 0)"), (b + a * sympy.exp(-t * (a + b))) / (a + b))
        self.assertEqual(unit.query("root(x, x^3 - x - 1, 1)"), sympy.CRootOf(t**3 - t - 1, 0))
        band = unit.query("1/3 < a <= 1/2 or a > 3/4")
        self.assertEqual([bool(band.subs(a, Fraction(k, 6))) for k in range(2, 6)], [False, True, False, True])
        wait = unit.query("if a <= 1/2 then inf else 1/(2*a - 1)")
        self.assertEqual([wait.subs(a, Fraction(1, 2)), wait.subs(a, 1)], [sympy.oo, 1])
        self.assertEqual(unit.query("min(a, b) + abs(a - b) + (a >= 1)").subs({a: 1, b: 3}), 4)

    def test_assumptions(self):
        chain = mkc.Chain([[1 - p, p], [q, 1 - q]])
        self.assertIs(chain.assume(sympy.Lt(p, q)).query("prob(state == 0) > 1/2"), True)
        self.assertIs(chain.assume("p > 1/2", sympy.And(q > 0.1, q <= 0.5)).query("prob(state == 0) > 1/2"), False)
        with self.assertRaisesRegex(mkc.InputError, "does not hold"):
            chain.assume("p > 1/2").at(p=0.25)

    def test_a_sum_over_roots_keeps_its_digits_and_its_slope(self):
        raid = mkc.loads("param a, t; start 0; rates 0 -> 1: 4*a, 1 -> 2: 3*a, 2 -> 3: 2*a, 1 -> 0: 1, 2 -> 1: 1;")
        a, t = raid.parameters
        lost = raid.query("within(t, state == 3)")
        self.assertTrue(lost.has(sympy.RootSum))
        self.assertEqual(pickle.loads(pickle.dumps(lost)), lost)

        def in_floats(rate):
            return raid.at({a: rate, t: 1}).query("within(t, state == 3)", "--precision=1e-14", float=True)
        tiny = Fraction(1, 10**9)
        self.assertAlmostEqual(lost.subs({a: tiny, t: 1}).evalf() / in_floats(tiny), 1, 12)
        slope = (in_floats(1 + Fraction(1, 10**4)) - in_floats(1 - Fraction(1, 10**4))) * 5000
        self.assertAlmostEqual(lost.diff(a).subs({a: 1, t: 1}).evalf(), slope, 6)

    def test_flags_of_one_call(self):
        chain = mkc.load(EXAMPLES / "two_state.mkc")
        with contextlib.redirect_stderr(io.StringIO()) as plan:
            self.assertEqual(chain.stationary("--route=paths", "--explain")[1], chain.stationary()[1])
        self.assertTrue(plan.getvalue().strip())
        self.assertRaises(mkc.InputError, chain.stationary, "--route=nowhere")

    def test_a_file_with_constants_and_values(self):
        queue = mkc.load(EXAMPLES / "mmck.mkc", c=1, K=2)
        rate, mu = queue.parameters
        self.assertEqual(queue.states, [0, 1, 2])
        self.assertSame(queue.query("mean(n)"), rate * (mu + 2 * rate) / (mu**2 + rate * mu + rate**2))
        self.assertEqual(dict(queue.at({rate: 1}, mu=2).stationary()), {k: Fraction(2**(2 - k), 7) for k in range(3)})
        self.assertAlmostEqual(queue.at({"lambda": 0.1, mu: 0.1}).stationary(float=True)[1], 1 / 3)
        self.assertEqual(queue.at({rate: mu}).query("-prob(n == 0)"), sympy.Rational(-1, 3))

    def test_every_shape_of_answer(self):
        chain = mkc.loads("state k; start 0; transitions 0 -> 1: 1, 1 -> 1: 1;"
                          "query never = time(k == 2), is_sure = reach(k == 1) == 1, ends = law([k, 2]), two = [1, 2];")
        self.assertEqual(dict(chain.query()), {"never": sympy.oo, "is_sure": True, "ends": {(1, 2): 1}, "two": [1, 2]})
        self.assertEqual(chain.query("time(k == 2)", float=True), float("inf"))

    def test_lists_of_the_language_are_tuples(self):
        books = mkc.load(EXAMPLES / "tsetlin.mkc")
        x, y, z = books.parameters
        self.assertEqual(books.states[0], (1, 2, 3))
        for key in (1, 2, 3), [1, 2, 3], "[1,2,3]":
            self.assertSame(books.stationary()[key], x * y / (y + z))
        self.assertEqual(books.spectrum()["eigenvalues"], {1: 1, x: 1, y: 1, z: 1, 0: 2})
        self.assertIn("<svg", books.dump("cayley")._repr_svg_())
        self.assertIsNone(books.dump("kleene")._repr_svg_())

    def test_the_symbols_are_the_callers(self):
        chain = mkc.Chain([[1 - p, p], [q, 1 - q]], states=["sun", "rain"])
        self.assertEqual(chain.parameters, [p, q])
        self.assertEqual(chain.stationary()["sun"], q / (p + q))
        self.assertSame(chain.at({q: 1 - p}).query("prob(state == rain)"), p)
        self.assertEqual(chain.at(p=0.25).at({q: Fraction(1, 2)}).mixing()["relaxation_time"], sympy.Rational(4, 3))
        self.assertIn(r"\frac{\hat q}", chain.stationary()._repr_latex_())

    def test_every_kind_of_matrix_reads_floats_as_their_shortest_decimals(self):
        rows = [[0.9, 0.1], [0.5, 0.5]]
        frame = pandas.DataFrame(rows, index=[0, 1], columns=[0, 1])[[1, 0]]
        for matrix in (rows, numpy.array(rows), numpy.array(rows, dtype="f4"), scipy.sparse.csr_matrix(rows), frame,
                       sympy.Matrix(rows), [["9/10", Fraction(1, 10)], [sympy.S.Half, "50%"]]):
            self.assertEqual(dict(mkc.Chain(matrix).stationary()), {0: Fraction(5, 6), 1: Fraction(1, 6)})
        self.assertEqual(mkc.Chain([[1 / 3] * 3] * 3).stationary()[2], sympy.Rational(1, 3))
        self.assertEqual(mkc.Chain([[0, 1], [3, 0]], rates=True).stationary()[1], sympy.Rational(1, 4))

    def test_any_hashable_is_a_state(self):
        states = [None, "1.0", 1, (1, "a"), frozenset(), 'say "\t"', "total"]
        cycle = mkc.explore(None, lambda state: {states[(states.index(state) + 1) % 7]: 1})
        self.assertEqual(dict(cycle.stationary()), dict.fromkeys(states, sympy.Rational(1, 7)))
        with self.assertWarnsRegex(UserWarning, "no value in a question equals a state such as None"):
            self.assertEqual(cycle.query("time(state == 1)"), 2)
        for names in ["0", "1"], [0.0, 1.0], [False, True]:
            self.assertEqual(mkc.Chain([[.1, .9], [.3, .7]], names).query("prob(state == 1)"), sympy.Rational(3, 4))
        self.assertEqual(pickle.loads(pickle.dumps(cycle.stationary()))[None], sympy.Rational(1, 7))

    def test_a_function_is_explored_from_its_start(self):
        walk = mkc.explore(1, lambda k: {k + 1: p, k - 1: 1 - p} if 0 < k < 3 else {})
        self.assertSame(walk.stationary()[3], p**2 / (1 - p + p**2))
        pairs = mkc.explore((0, 0), lambda s: [((1 - s[0], s[1]), 1 + s[0]), ((s[0], 1 - s[1]), p)], rates=True)
        self.assertEqual(pairs.query("mean(state[1])"), sympy.Rational(1, 3))

    def test_long_numbers_pass_both_ways(self):
        tiny = Fraction(1, 10**5000)
        self.assertEqual(mkc.Chain([[0, tiny], [1, 0]], rates=True).stationary()[1], tiny / (1 + tiny))

    def test_a_formula_is_converted_only_when_it_is_asked_for(self):
        chain = mkc.load(EXAMPLES / "scrambler.mkc", n=60, k=3)
        found = chain.stationary()
        self.assertEqual((len(found), len(found._converted)), (60, 0))
        self.assertIn("characters", found._repr_latex_())
        point = dict(zip(chain.parameters, map(sympy.Rational, ["1/6", "1/3", "1/2"])))
        self.assertEqual(found[7].xreplace(point), chain.at(point).stationary()[7])


def share_of_rain(chance):
    return mkc.Chain([[1 - chance, chance], [0.5, 0.5]]).query("prob(state == 1)")


class Inputs(unittest.TestCase):
    def test_a_symbol_captures_no_other(self):
        mu, first = sympy.Symbol(r"\mu"), sympy.Symbol("p_{1}")
        chain = mkc.Chain([[0, mu + first], [p, 0]], rates=True)
        self.assertEqual(sympy.cancel(chain.query("diff(time(state == 1), p)", "--start=0")), 0)
        self.assertEqual(sympy.cancel(chain.query(r"diff(1 / prob(state == 0), \mu)")), 1 / p)
        self.assertEqual(set(chain.at(p=1).parameters), {mu, first})
        self.assertEqual(set(mkc.Chain([[0, mu], ["p", 0]], rates=True).parameters), {mu, sympy.Symbol("p")})
        with self.assertRaisesRegex(mkc.InputError, r"give values to .*\\mu.* with \.at\(\)"):
            chain.stationary(float=True)

    def test_names_are_matched_by_name(self):
        rows = [{"b": 0.1, "a": 0.9}, {"a": 0.5, "b": 0.5}]
        frame = pandas.DataFrame(rows, index=["a", "b"])
        for matrix in rows, dict(zip("ab", rows)), frame, frame.iloc[::-1], [pandas.Series(row) for row in rows]:
            chain = mkc.Chain(matrix, "ab")
            self.assertEqual((chain.states, chain.stationary()["a"]), (["a", "b"], Fraction(5, 6)))
        self.assertEqual(mkc.Chain([{1: 1}, {0: 0.5, 1: 0.5}]).stationary()[0], Fraction(1, 3))
        self.assertRaisesRegex(mkc.InputError, "states=", mkc.Chain, rows)

    def test_a_crosstab_may_lack_a_row_and_a_column(self):
        for margins in False, True:
            counts = pandas.crosstab(numpy.array([0, 1, 1]), numpy.array([1, 1, 2]), margins=margins)
            with self.assertWarnsRegex(UserWarning, "stays there"):
                self.assertEqual(mkc.Chain(counts, normalize=True, start=0).query("time(state == 2)"), 3)
        shares = pandas.crosstab(pandas.Series(list("aaabb")), pandas.Series(list("abbba")), margins=True,
                                 normalize="all")
        self.assertEqual(mkc.Chain(shares, normalize=True).states, ["a", "b"])
        unclear = pandas.DataFrame([[0, 1], [1, 0]], index=[0, 1], columns=[1, 2])
        self.assertRaisesRegex(mkc.InputError, "by name or by place", mkc.Chain, unclear)

    def test_a_mask_and_a_tiny_float_are_not_lost(self):
        with self.assertRaisesRegex(mkc.InputError, r"\[0, 1\] is masked"):
            mkc.Chain(numpy.ma.masked_equal([[0, 9], [1, 0]], 9), rates=True)
        self.assertRaisesRegex(mkc.InputError, "masked", mkc.Chain, [numpy.ma.masked_equal([1, 9], 9), [1, 0]])
        self.assertRaisesRegex(mkc.InputError, "masked", mkc.Chain([[1]]).at, p=numpy.ma.masked_equal([1, 9], 9))
        for text in "1e-400", "1e400", "0.1", "0.12345678901234567890123":
            chain = mkc.Chain([[0, sympy.Float(text)], [1, 0]], rates=True)
            self.assertEqual(chain.matrix()[0, 1], sympy.Rational(text))

    def test_starts(self):
        ruin = {(1, 2): {"won": 1, "lost": 3}, "won": {"won": 1}, "lost": {"lost": 1}}
        for start, won in ((1, 2), Fraction(1, 4)), ({(1, 2): Fraction(1, 2), "won": 0.5}, Fraction(5, 8)):
            self.assertEqual(mkc.Chain(ruin, normalize=True, start=start).stationary()["won"], won)
        self.assertEqual(mkc.loads("1,3\n0,1", normalize=True, start=1).query("time(state == 2)"), Fraction(4, 3))
        self.assertRaisesRegex(mkc.InputError, "not a state", mkc.Chain, [[1]], start=2)

    def test_observations(self):
        up, down = ("up", 0), "down"
        steps = {(0, 0): Fraction(1, 2), (0, 1): Fraction(1, 2), (1, 0): 1}
        frame = pandas.DataFrame({"who": list("bbaaa"), "when": [2, 1, 1, 2, 3], "how": [up, down, up, up, down]})
        for chain in (mkc.observed([up, up, down, up]), mkc.observed([[up, up, down], [down, up]]),
                      mkc.observed([up, up, None, down, up, down]),
                      mkc.observed(frame, state="how", subject="who", time="when")):
            self.assertEqual((chain.states, chain.matrix().todok()), ([up, down], steps))
        dated = pandas.DataFrame({"t": pandas.to_datetime(["2020-01-02", "2020-01-03", "2020-01-01"], utc=True),
                                  "s": list("bba")})
        self.assertEqual(mkc.observed(dated, state="s", time="t").stationary()["b"], 1)
        titled = pandas.DataFrame({"id": [1, 1, 1], "week": [1, 2, 3], "status": ["a", "b", "a"]})
        self.assertEqual(mkc.observed(titled).stationary()["a"], Fraction(1, 2))


class Questions(unittest.TestCase):
    def test_a_function_is_a_condition_or_a_reward(self):
        ring = mkc.explore(("at", 0), lambda s: {("at", (s[1] + 1) % 3000): 1})
        self.assertEqual(ring.query("[prob(C), mean(X)]", C=lambda s: s[1] % 3 == 0, X=lambda s: s[1]),
                         [Fraction(1, 3), Fraction(2999, 2)])
        self.assertEqual(ring.query("from(S, time(C))", S=("at", 5), C={("at", 9), ("at", 2)}), 4)
        for name in "tennis.mkc", "dihedral.mkc", "die.pm", "tsetlin.mkc":
            chain = mkc.load(EXAMPLES / name)
            for state, mass in chain.stationary().items():
                self.assertEqual(sympy.cancel(chain.query("prob(C)", C=lambda own: own == state) - mass), 0)
        for a, b in ("true", "false"), ("[1-5]", "[6-9]"), ("1/2", "3/2"):
            chain = mkc.loads(f",{a},{b}\n{a},0.1,0.9\n{b},0.5,0.5", "--input=csv")
            self.assertEqual(chain.query("prob(C)", C={chain.states[0]}), Fraction(5, 14))
        self.assertEqual(mkc.Chain([[1]], [-1]).query("c^2", c=-1), 1)
        with self.assertRaisesRegex(mkc.InputError, "another `K` may give other states"):
            mkc.load(EXAMPLES / "mmck.mkc").query("at(K, 4, mean(X))", X=int)
        self.assertRaisesRegex(mkc.InputError, "no name `D`", ring.query, "prob(C)", D=bool)

    def test_arrays_of_values(self):
        grid = mkc.Chain([[1 - p, p], [q, 1 - q]]).at({p: numpy.array([[0.1], [0.2]])}).at({q: [0.1, 0.2, 0.3]})
        wanted = [[a / (a + b) for b in (1, 2, 3)] for a in (1, 2)]
        for found in grid.query("mean(state)", float=True), grid.stationary(float=True)[1]:
            self.assertEqual(found.dtype, float)
            numpy.testing.assert_allclose(found, wanted)
        self.assertEqual(grid.query("[1, mean(state)]")[1, 2].tolist(), [1, Fraction(2, 5)])

    def test_the_matrix_comes_back(self):
        queue = mkc.load(EXAMPLES / "mmck.mkc", c=1, K=1)
        rate, mu = queue.parameters
        self.assertEqual(queue.matrix(), sympy.SparseMatrix([[-rate, rate], [mu, -mu]]))
        self.assertRaisesRegex(mkc.InputError, "needs a number", queue.matrix, float=True)
        rows = [[0.25, 0.75], [1, 0]]
        self.assertEqual(mkc.Chain(rows, [7, 3]).matrix(float=True).toarray().tolist(), rows)

    def test_kept_stages_give_the_answers_of_fresh_ones(self):
        questions = ["mean(n)", "time(n == K)", "after(t, n == 0)", "diff(mean(n), mu)", "prob(", "at(K, 2, mean(n))",
                     "law(n)", "from(1, reach(n == 0, n == K))"]

        def answer(chain, question):
            try:
                return str(chain.query(question))
            except mkc.InputError as failure:
                return str(failure)

        kept = mkc.load(EXAMPLES / "mmck.mkc", K=1)
        kept.stationary()
        self.assertEqual([answer(kept, question) for question in questions],
                         [answer(mkc.load(EXAMPLES / "mmck.mkc", K=1), question) for question in questions])

    def test_the_chain_is_explored_once(self):
        chain = mkc.load(EXAMPLES / "mmck.mkc")
        chain.stationary()
        _, times = mkc._process.run(["query", chain._name, "--time-passes", "mean(n)"], b"not read again", chain._key)
        self.assertIn("query", times)


class Worker(unittest.TestCase):
    def test_threads_and_forks_have_their_own(self):
        chances = [Fraction(1, k) for k in range(2, 12)]
        wanted = [2 * chance / (1 + 2 * chance) for chance in chances]
        with concurrent.futures.ThreadPoolExecutor(3) as threads:
            self.assertEqual(list(threads.map(share_of_rain, chances)), wanted)
        with multiprocessing.get_context("fork").Pool(2) as processes:
            self.assertEqual(processes.map(share_of_rain, chances), wanted)

    def test_it_holds_no_pipe_and_is_replaced_if_it_dies(self):
        end_workers()
        read, write = os.pipe()
        os.set_inheritable(write, True)
        share_of_rain(0.5)
        os.close(write)
        self.assertTrue(select.select([read], [], [], 600)[0])
        os.close(read)
        worker, = mkc._process._idle
        os.kill(worker._process, signal.SIGKILL)
        os.waitid(os.P_PID, worker._process, os.WEXITED | os.WNOWAIT)
        self.assertEqual(share_of_rain(0.5), Fraction(1, 2))


def end_workers():
    while mkc._process._idle:
        mkc._process._idle.pop().end()


class Failures(unittest.TestCase):
    def test_messages_speak_of_python(self):
        books = mkc.load(EXAMPLES / "tsetlin.mkc")
        for wrong, words in ((lambda: books.stationary(float=True), r"^float=True needs .*\n.* with \.at\(\)$"),
                             (lambda: books.limits(states=5).stationary(), r"\.limits\(states=N\) raises"),
                             (lambda: books.at(n=2), r"write a keyword of load\(\) in place of \.at\(\)"),
                             (lambda: mkc.Chain([[1, 2], [3, 4]]), "normalize=True reads counts")):
            with self.assertRaisesRegex(mkc.Error, words) as caught:
                wrong()
            self.assertNotRegex(str(caught.exception), r"(^|\s)-[-D]")
        self.assertEqual(len(books.limits(states=5).limits(states=10).stationary()), 6)

    def test_wrong_input(self):
        for wrong in (lambda: mkc.loads("generators a; relations b = a;"), lambda: mkc.load("/no/such.mkc"),
                      lambda: mkc.Chain([[1, 0]]), lambda: mkc.Chain([[0.5, 0.4], [0, 1]]), lambda: mkc.Chain(3),
                      lambda: mkc.Chain([[sympy.sqrt(2)]]), lambda: mkc.Chain([[float("nan")]]),
                      lambda: mkc.Chain([[1]], states="ab"), lambda: mkc.Chain([[1]]).query("prob(\0)"),
                      lambda: mkc.Chain([[1]]).at(p=1), lambda: mkc.Chain(numpy.eye(2)).stationary(),
                      lambda: mkc.Chain([[1]]).dump("--help")):
            self.assertRaises(mkc.InputError, wrong)

    def test_limits(self):
        self.assertRaises(mkc.LimitError, mkc.loads, "const n = " + "(" * 10**4 + "1" + ")" * 10**4 + ";")
        self.assertRaises(mkc.LimitError, mkc.load(EXAMPLES / "tsetlin.mkc", "--max-states=5").stationary)
        self.assertRaises(mkc.LimitError, mkc.explore, 0, lambda k: {k + 1: 1}, max_states=100)

    def test_the_callers_exception_comes_back_as_it_is(self):
        failure = KeyError("mine")

        def moves(state):
            raise failure

        with self.assertRaises(KeyError) as caught:
            mkc.explore(0, moves)
        self.assertIs(caught.exception, failure)

    def test_a_warning_comes_once(self):
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always")
            mkc.Chain([[0.333, 0.666], [0, 1]]).stationary()
        self.assertEqual(["rounded-sums" in str(each.message) for each in caught], [True])

    def while_solving(self, act):
        """Another thread waits for the worker, and acts on it."""
        end_workers()
        chain = mkc.loads(ENDLESS, "--max-steps=1000000000000000")

        def watch():
            while not (found := [path.parent.name for path in Path("/proc").glob("[0-9]*/stat") if is_child(path)]):
                time.sleep(0.01)
            time.sleep(0.1)
            act(int(found[0]))

        def is_child(path):
            try:
                return path.read_text().rpartition(") ")[2].split()[1] == str(os.getpid())
            except OSError:
                return False

        threading.Thread(target=watch).start()
        chain.stationary()

    def test_ctrl_c_ends_the_work(self):
        before = signal.signal(signal.SIGINT, signal.default_int_handler)
        self.addCleanup(signal.signal, signal.SIGINT, before)
        self.assertRaises(KeyboardInterrupt, self.while_solving, lambda _: os.kill(os.getpid(), signal.SIGINT))
        self.assertRaises(ChildProcessError, os.wait)

    def test_a_crash_is_only_an_exception(self):
        with self.assertRaisesRegex(mkc.Error, "unexpectedly"):
            self.while_solving(lambda child: os.kill(child, signal.SIGTERM))
