#include "fdmstar/measure/profile.hpp"

#include <utility>

#include "fdmstar/measure/likwid.hpp"

namespace fdmstar {
namespace {

template <class Interface>
class Watched : public Interface {
 public:
  Watched(Profile& profile, std::string_view name, std::shared_ptr<const Interface> inner)
      : profile_(profile),
        region_(profile.region(name)),
        inner_(std::move(inner)),
        work_(inner_->work()) {}

  Work work() const override { return work_; }

  void apply(ConstSpan x, Span y) const override {
    const Profile::Scope call = scope();
    inner_->apply(x, y);
  }

 protected:
  Profile::Scope scope() const { return {profile_, region_, work_}; }
  const Interface& inner() const { return *inner_; }

 private:
  Profile& profile_;
  Region& region_;
  std::shared_ptr<const Interface> inner_;
  Work work_;
};

struct WatchedOperator final : Watched<LinearOperator> {
  using Watched::Watched;
  Index size() const override { return inner().size(); }
  Description describe() const override { return inner().describe(); }
};

struct WatchedCoupling final : Watched<Coupling> {
  using Watched::Watched;
  void apply_transpose(ConstSpan y, Span x) const override {
    const Profile::Scope call = scope();
    inner().apply_transpose(y, x);
  }
};

}  // namespace

std::string Profile::count_events(std::vector<std::string> events) {
  counters_ = std::make_unique<Counters>(std::move(events));
  return counters_->warning();
}

Region& Profile::region(std::string_view name) {
  for (Region& region : regions_) {
    if (region.name == name) return region;
  }
  return regions_.emplace_back(Region{std::string(name)});
}

double Profile::seconds(std::string_view name) const {
  for (const Region& region : regions_) {
    if (region.name == name) return region.seconds;
  }
  return 0;
}

Profile::Scope::Scope(Profile& profile, Region& region, const std::optional<Work>& work)
    : profile_(profile), region_(region) {
  if (work) region.work = region.work.value_or(Work{}) + *work;
  start_likwid_region(region.name);
  if (profile.counters_) counts_at_start_ = profile.counters_->read();
  watch_ = {};
}

Profile::Scope::~Scope() {
  region_.seconds += watch_.seconds();
  ++region_.calls;
  if (profile_.counters_) {
    const auto counts = profile_.counters_->read();
    for (std::size_t k = 0; k < counts.size(); ++k) {
      if (k == region_.events.size())
        region_.events.emplace_back(profile_.counters_->events()[k], 0);
      std::optional<double>& total = region_.events[k].second;
      const bool known = total && counts[k] && counts_at_start_[k];
      total = known ? std::optional(*total + *counts[k] - *counts_at_start_[k]) : std::nullopt;
    }
  }
  stop_likwid_region(region_.name);
}

std::shared_ptr<const LinearOperator> Profile::watch(std::string_view name,
                                                     std::shared_ptr<const LinearOperator> inner) {
  return std::make_shared<WatchedOperator>(*this, name, std::move(inner));
}

std::shared_ptr<const Coupling> Profile::watch(std::string_view name,
                                               std::shared_ptr<const Coupling> inner) {
  return std::make_shared<WatchedCoupling>(*this, name, std::move(inner));
}

}  // namespace fdmstar
