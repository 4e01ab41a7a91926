#include "fdmstar/measure/profile.hpp"

#include <utility>

#include "fdmstar/measure/likwid.hpp"

namespace fdmstar {
namespace {

template <class Interface>
class Watch {
 public:
  Watch(Profile& profile, std::string_view name, std::shared_ptr<const Interface> inner)
      : profile_(profile),
        region_(profile.region(name)),
        inner_(std::move(inner)),
        work_{inner_->work(), inner_->template work_in<float>()} {}

  template <class T>
  void run(ConstSpanOf<T> x, SpanOf<T> y) const {
    const Profile::Scope call = scope<T>();
    inner_->apply(x, y);
  }
  template <class T>
  Work cost() const {
    return work_[is_single<T> ? 1 : 0];
  }

 protected:
  template <class T>
  Profile::Scope scope() const {
    if (is_single<T>) ++region_.single_calls;
    return {profile_, region_, cost<T>()};
  }
  const Interface& inner() const { return *inner_; }

 private:
  Profile& profile_;
  Region& region_;
  std::shared_ptr<const Interface> inner_;
  std::array<Work, 2> work_;
};

struct WatchedOperator final : InBothPrecisions<WatchedOperator>, Watch<LinearOperator> {
  using Watch::Watch;
  Index size() const override { return inner().size(); }
  Description describe() const override { return inner().describe(); }
};

struct WatchedCoupling final : CouplingInBothPrecisions<WatchedCoupling>, Watch<Coupling> {
  using Watch::Watch;
  template <class T>
  void run_transpose(ConstSpanOf<T> y, SpanOf<T> x) const {
    const Profile::Scope call = scope<T>();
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
