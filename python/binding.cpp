// The extension mkc._core: one function, which starts a Compilation in a child of the interpreter.
//
// FLINT can be neither interrupted nor stopped from aborting, and ANTLR and GiNaC are for one thread. A child
// process answers all three: it can be killed at once, its death is only an exception, and it shares nothing.
// It never calls Python, and the parent never runs any other part of mkc.

#define Py_LIMITED_API 0x03090000
#define PY_SSIZE_T_CLEAN
#include <Python.h>
#include <fcntl.h>
#include <unistd.h>
#ifdef __linux__
#include <sys/prctl.h>
#endif

#include <array>
#include <csignal>

#include "compiler/driver/run.h"
#include "runtime/algebra/out_of_memory.h"

namespace mkc {
namespace {

/// The parameters, and perhaps the labels of the states, which no command gives alone.
class Describe : public Command {
 public:
  explicit Describe(bool has_states) : has_states_(has_states) {}

  Results run(Compilation& compilation, View /*view*/) override {
    Results results;
    results.add(Fact{"parameters", compilation.program().parameters.names()});
    results.add(Fact{"has_queries", compilation.has_queries()});
    if (!has_states_) return results;
    Analysis& analysis = compilation.analysis();
    analysis.check_labels();
    Fact::Names labels;
    for (Vertex state = 0; state < analysis.chain().size(); ++state) labels.push_back(analysis.label(state));
    results.add(Fact{"states", std::move(labels)});
    return results;
  }

 private:
  bool has_states_;
};

/// `words` is a command line, with a zero after each word.
Status run(std::string_view words, std::string_view bytes) {
  on_out_of_memory(stop_for_memory);
  Options options;
  return guarded(options, [&] {
    std::vector<std::string> arguments;
    for (; !words.empty(); words.remove_prefix(std::min(arguments.back().size() + 1, words.size())))
      arguments.emplace_back(words.substr(0, words.find('\0')));
    const std::string command = arguments.at(0);
    const bool describes = command == "parameters" || command == "states";
    if (describes) arguments[0] = "info";
    if (read_command_line(std::move(arguments), options)) throw UsageError("the module prints no help");
    if (describes) options.command = std::make_unique<Describe>(command == "states");
    options.budget.check(Limit::FileSize, bytes.size(), "the source is longer");
    return run_on_bytes(options, options.files.at(0), std::string(bytes));
  });
}

[[noreturn]] void run_child(std::string_view words, std::string_view bytes, int output, int errors,
                            pid_t parent) {
#ifdef __linux__
  prctl(PR_SET_PDEATHSIG, SIGKILL);
#endif
  // Ctrl-C is the interpreter's to handle, and its other handlers are of no use here.
  for (int signal = 1; signal < NSIG; ++signal) std::signal(signal, signal == SIGINT ? SIG_IGN : SIG_DFL);
  if (getppid() != parent || dup2(output, STDOUT_FILENO) < 0 || dup2(errors, STDERR_FILENO) < 0)
    _exit(static_cast<int>(Status::Bug));
  _exit(static_cast<int>(run(words, bytes)));
}

PyObject* start(PyObject* /*module*/, PyObject* arguments) {
  std::array<const char*, 2> data{};
  std::array<Py_ssize_t, 2> sizes{};
  if (PyArg_ParseTuple(arguments, "y#y#", data.data(), sizes.data(), &data[1], &sizes[1]) == 0)
    return nullptr;
  const auto text = [&](std::size_t i) { return std::string_view(data[i], sizes[i]); };
  // The lock on the interpreter is held until the ends for writing are closed, so no other child inherits
  // them.
  std::array<int, 4> ends{-1, -1, -1, -1};
  const pid_t parent = getpid();
  const pid_t child = pipe(ends.data()) == 0 && pipe(&ends[2]) == 0 ? fork() : -1;
  if (child == 0) run_child(text(0), text(1), fcntl(ends[1], F_DUPFD, 3), fcntl(ends[3], F_DUPFD, 3), parent);
  if (child < 0) PyErr_SetFromErrno(PyExc_OSError);
  for (std::size_t i = 0; i < ends.size(); ++i)
    child < 0 || i % 2 == 1 ? close(ends[i]) : fcntl(ends[i], F_SETFD, FD_CLOEXEC);
  return child < 0 ? nullptr : Py_BuildValue("iii", static_cast<int>(child), ends[0], ends[2]);
}

}  // namespace
}  // namespace mkc

// NOLINTNEXTLINE(bugprone-reserved-identifier): Python looks for this name.
PyMODINIT_FUNC PyInit__core() {
  static std::array<PyMethodDef, 2> methods{{{"start", mkc::start, METH_VARARGS, nullptr}, {}}};
  static PyModuleDef module{PyModuleDef_HEAD_INIT, "mkc._core", nullptr, 0, methods.data()};
  return PyModule_Create(&module);
}
