// The program that the Python module starts once, and then sends command lines to.
//
// FLINT can be neither interrupted nor stopped from aborting, and ANTLR and GiNaC are for one thread. A
// process of its own can be killed at once, and its death is only an exception.
//
// Standard input is a socket. A request is three fields, each after its length in eight bytes: a key, words
// with a zero after each, and a source. The first word is the folder to work in. The result goes to standard
// output and the diagnostics to standard error, and then the status comes back on the socket, as one byte.

#include <fmt/format.h>
#include <poll.h>
#include <unistd.h>

#include <algorithm>
#include <csignal>
#include <filesystem>
#include <list>
#include <numeric>
#include <thread>

#include "compiler/driver/run.h"
#include "runtime/algebra/formula_printer.h"
#include "runtime/algebra/out_of_memory.h"
#include "runtime/support/output.h"

namespace mkc {
namespace {

/// What the module needs to know of a chain, and no command gives alone.
class Describe : public Command {
 public:
  /// `subject` is parameters, states, order or edges.
  explicit Describe(std::string subject) : subject_(std::move(subject)) {}

  Results run(Compilation& compilation, View /*view*/) override {
    Results results;
    results.add(Fact{"parameters", compilation.program().parameters.names()});
    results.add(Fact{"has_queries", compilation.has_queries()});
    if (subject_ == "parameters") return results;
    Analysis& analysis = compilation.analysis();
    analysis.check_labels();
    Fact::Names labels;
    for (Vertex state = 0; state < analysis.chain().size(); ++state) labels.push_back(analysis.label(state));
    if (subject_ == "order") labels = in_order(analysis, labels);
    results.add(Fact{"states", std::move(labels)});
    if (subject_ == "edges") add_edges(results, analysis);
    return results;
  }

 private:
  /// The states as a question spells them, and in the order in which it compares them.
  static Fact::Names in_order(Analysis& analysis, const Fact::Names& labels) {
    std::vector<Value> values;
    for (Vertex state = 0; state < labels.size(); ++state) {
      values.push_back(analysis.is_presented() ? value_of_element(labels[state], state)
                                               : analysis.chain().states.value(state));
    }
    std::vector<Vertex> order(labels.size());
    std::iota(order.begin(), order.end(), 0);
    std::ranges::sort(order, [&](Vertex a, Vertex b) { return compare(values[a], values[b]) < 0; });
    Fact::Names sorted;
    for (const Vertex state : order)
      sorted.push_back(values[state].named_state() != nullptr ? '"' + labels[state] + '"' : labels[state]);
    return sorted;
  }

  /// An edge is three numbers: its source, its target and the place of its weight.
  static void add_edges(Results& results, Analysis& analysis) {
    const WeightedGraph& graph = analysis.chain().transitions;
    Fact::Names weights;
    for (const RationalFunction& weight : graph.weights().all())
      weights.push_back(to_string(analysis.parameters().simplified(weight)));
    std::string edges;
    for (Vertex from = 0; from < graph.size(); ++from) {
      for (const auto [to, weight] : graph.edges(from)) edges += fmt::format("{} {} {} ", from, to, weight);
    }
    results.add(Fact{"weights", std::move(weights)});
    results.add(Fact{"edges", std::move(edges)});
    results.add(Fact{"has_rates", analysis.program().time == Time::Continuous});
  }

  std::string subject_;
};

/// The latest files, with their stages. Requests with one key have the same source, read in the same way.
class KeptFiles {
 public:
  Status run(const std::string& key, const Options& options, std::string bytes) {
    constexpr std::size_t kMostKept = 3;
    std::unique_ptr<OpenFile> file;
    if (const auto found = std::ranges::find(kept_, key, &Entry::first); found != kept_.end()) {
      file = std::move(found->second);
      kept_.erase(found);
    }
    if (!file || !file->compilation.ask_anew(options.input.questions, options.budget)) {
      file.reset();
      file = open_file(options, options.files.at(0), std::move(bytes));
    }
    const Status status = run_on(options, *file);
    if (status == Status::Success && !key.empty()) kept_.emplace_front(key, std::move(file));
    if (kept_.size() > kMostKept) kept_.pop_back();
    return status;
  }

 private:
  using Entry = std::pair<std::string, std::unique_ptr<OpenFile>>;

  std::list<Entry> kept_;
};

void receive(char* place, std::size_t size) {
  while (size > 0) {
    const ssize_t count = read(STDIN_FILENO, place, size);
    if (count < 0 && errno == EINTR) continue;
    if (count <= 0) std::_Exit(0);
    place += count;
    size -= count;
  }
}

std::string next_field() {
  std::uint64_t size = 0;
  receive(reinterpret_cast<char*>(&size), sizeof size);
  std::string field(size, '\0');
  receive(field.data(), field.size());
  return field;
}

Status answer_next(KeptFiles& files) {
  const std::string key = next_field();
  const std::string line = next_field();
  std::string bytes = next_field();
  Options options;
  return guarded(options, [&] {
    std::vector<std::string> words;
    for (std::size_t begin = 0; begin < line.size(); begin += words.back().size() + 1)
      words.emplace_back(&line[begin]);
    // Only a relative path needs the folder, and it then has an error of its own.
    std::error_code ignored;
    std::filesystem::current_path(words.at(0), ignored);
    words.erase(words.begin());
    const std::string command = words.at(0);
    const bool describes =
        command == "parameters" || command == "states" || command == "order" || command == "edges";
    if (describes) words[0] = "info";
    if (read_command_line(std::move(words), options)) throw UsageError("the module prints no help");
    if (describes) options.command = std::make_unique<Describe>(command);
    options.budget.check(Limit::FileSize, bytes.size(), "the source is longer");
    return files.run(key, options, std::move(bytes));
  });
}

/// A pipe of the interpreter's that stayed open here would never show its end.
void close_inherited_files() {
  std::vector<int> inherited;
  std::error_code unknown;
  for (const auto& entry : std::filesystem::directory_iterator("/dev/fd", unknown))
    inherited.push_back(std::stoi(entry.path().filename().string()));
  for (const int descriptor : inherited) {
    if (descriptor > STDERR_FILENO) close(descriptor);
  }
}

/// Ends the process when the interpreter has gone, even in the middle of some work.
[[noreturn]] void await_hangup() {
  pollfd socket{STDIN_FILENO, 0, 0};
  while (poll(&socket, 1, -1) < 0) {
  }
  std::_Exit(0);
}

}  // namespace
}  // namespace mkc

int main() {
  using namespace mkc;
  std::signal(SIGPIPE, SIG_IGN);
  close_inherited_files();
  on_out_of_memory(stop_for_memory);
  std::thread(await_hangup).detach();
  for (KeptFiles files;;) write_all(STDIN_FILENO, std::string(1, static_cast<char>(answer_next(files))));
}
