#include <fmt/format.h>

#include <CLI/CLI.hpp>
#include <memory>

#include "cli/commands.hpp"
#include "fdmstar/records/record.hpp"
#include "harness/command/plotting.hpp"
#include "harness/command/run_folder.hpp"
#include "harness/contests/contest.hpp"
#include "harness/contests/study_plan.hpp"
#include "harness/runs/shards.hpp"

namespace fdmstar::cli {
namespace {

struct StudyOptions {
  std::string file;
  RunFolder folder;
  Case base;
  std::vector<int> degrees{3, 7, 15};
  ContestRules rules{.rounds = {.budget = 14}};
  double time_limit = -1;
  std::string shard = "1/1";
};

/// Ratios hold only among methods that ran together, so a ranking is saved and resumed as a whole.
Json contest_key(const StudyCase& c, const ContestRules& rules) {
  Json methods = Json::array();
  for (const Case& method : c.methods) methods.push_back(key_of(method));
  return {{"methods", methods},
          {"tune", rules.tune},
          {"repeats", rules.rounds.repeats.value_or(0)},
          {"budget", rules.rounds.budget},
          {"seed", rules.rounds.seed},
          {"time_limit", rules.races ? -1 : rules.isolation.time_limit}};
}

class Study {
 public:
  Study(const StudyOptions& options, std::vector<StudyCase> cases, const char* name)
      : rules_(options.rules),
        cases_(std::move(cases)),
        name_(name),
        folder_(options.folder.path()) {
    constexpr double default_limit = 15;
    rules_.tune = rules_.tune || options.file.empty();
    rules_.races = options.time_limit < 0;
    rules_.isolation = {{}, {"--history"}, rules_.races ? default_limit : options.time_limit};
    for (const StudyCase& c : cases_) keys_.push_back(contest_key(c, rules_));
    if (!options.file.empty()) file_ = std::filesystem::proximate(options.file, folder_.path());
  }

  /// Runs this shard's rankings, unless they are saved and none of their methods failed.
  void run(const Shard& shard) const {
    for (std::size_t k = shard.number - 1; k < cases_.size(); k += shard.count) {
      const auto saved = folder_.find(keys_[k]);
      const bool done = saved && (*saved)["status"] == "ok";
      note(fmt::format("{}: [{}/{}] {}, p = {}{}\n", name_, k + 1, cases_.size(), cases_[k].name,
                       cases_[k].methods.front().degree, done ? ": done before" : ""));
      if (done) continue;
      std::vector<Entrant> entrants(cases_[k].methods.size());
      for (std::size_t j = 0; j < entrants.size(); ++j) entrants[j].settings = cases_[k].methods[j];
      const Json records = run_contest(std::move(entrants), rules_);
      const bool failed = std::any_of(records.begin(), records.end(),
                                      [](const Json& r) { return r["status"] == "failed"; });
      folder_.save(keys_[k], {{"status", failed ? "failed" : "ok"}, {"records", records}});
      const FolderLock lock(folder_.path());
      write_rows();
    }
  }

  /// With the rankings of all shards so far.
  int report(const Plotting& plotting) const {
    const FolderLock lock(folder_.path());
    const int status = exit_status(write_rows());
    return std::max(status, plotting.run({"report", "--only=" + name_, "--", folder_.path()}));
  }

 private:
  Json write_rows() const {
    Json own = rows();
    file_.empty() ? folder_.write_csv(name_, own)
                  : folder_.replace_rows(name_, "study", file_, own);
    return own;
  }

  Json rows() const {
    Json rows = Json::array();
    for (std::size_t k = 0; k < cases_.size(); ++k) {
      Json records = folder_.find(keys_[k]).value_or(Json::object()).value("records", Json());
      if (records.is_null()) {
        for (const Case& method : cases_[k].methods) records.push_back(to_json(Record{method}));
      }
      for (Json& record : records) {
        record["case"] = cases_[k].name;
        rows.push_back(record);
      }
    }
    return rows;
  }

  ContestRules rules_;
  std::vector<StudyCase> cases_;
  std::vector<Json> keys_;
  std::string name_;
  ResultFolder folder_;
  /// The study's file as seen from the folder, which marks its rows. Empty for the standard study.
  std::string file_;
};

int study(const StudyOptions& options) {
  const Shard shard(options.shard);
  const bool standard = options.file.empty();
  std::vector<StudyCase> cases = standard ? standard_study(options.base, options.degrees)
                                          : read_study(options.file, options.base, options.degrees);
  const Plotting plotting;
  const Study study(options, std::move(cases), standard ? "compare" : "study");
  study.run(shard);
  return study.report(plotting);
}

}  // namespace

Action define_study(CLI::App& command) {
  const auto options = std::make_shared<StudyOptions>();
  command.add_option("file", options->file, "Options with lists of values [the standard study]")
      ->type_name("FILE");
  options->folder.add_options(command);
  command.add_option("--degree", options->degrees, "Degrees, unless the file lists them [3,7,15]")
      ->delimiter(',')
      ->type_name("LIST");
  options->rules.add_options(command);
  command.add_flag("--tune", options->rules.tune,
                   "Search each method's settings, as the standard study does");
  command
      .add_option(
          "--time-limit", options->time_limit,
          "Skip a run after this many seconds; 0 for never [by the fastest method and the budget]")
      ->check(CLI::NonNegativeNumber.description(""));
  command.add_option("--shard", options->shard, "Run only part k of n")->type_name("k/n");
  add_case_options(command, options->base, {"threads", "memory-limit", "plugin"});
  return [options] { return study(*options); };
}

}  // namespace fdmstar::cli
