#include <dlfcn.h>
#include <fmt/format.h>
#include <cmath>
#include <map>
#include "fdmstar/linalg/vector_ops.hpp"
#include "fdmstar/relax/user_level.hpp"

namespace fdmstar {
namespace {

class UserAdapter final : public Relaxation {
 public:
  UserAdapter(const RelaxationDefinition& definition, const RelaxationInput& input)
      : name_(definition.name), level_(input), context_(level_), inner_(definition.make(context_)) {
    if (!inner_) throw SolverError(fmt::format("the relaxation {} made no object", name_));
    level_.matrices = {};
  }

  Index size() const override { return level_.problem.space.size(); }
  void apply(ConstSpan r, Span x) const override {
    fill(x, 0);
    inner_->apply(r, x);
    fill(x.subspan(level_.problem.space.free_size()), 0);
  }
  /// What is not known is NaN, so that every total that needs it is unavailable too.
  Work work() const override {
    return {inner_->flops().value_or(NAN), factor_bytes() + vector_work(size(), 0, 3).bytes};
  }
  double factor_bytes() const override { return inner_->factor_bytes().value_or(NAN); }
  Description describe() const override { return {name_ + " (registered)"}; }

 private:
  std::string name_;
  RelaxationContext::Level level_;
  RelaxationContext context_;
  std::unique_ptr<UserRelaxation> inner_;
};

}  // namespace

void register_relaxation(RelaxationDefinition definition) {
  const std::string name = definition.name;
  if (name.empty() || name.front() == '-' ||
      name.find_first_not_of("abcdefghijklmnopqrstuvwxyz0123456789-_") != std::string::npos) {
    throw InputError(fmt::format(
        "a relaxation cannot be named '{}': use lower-case letters, digits, '-' and '_'", name));
  }
  if (!definition.make)
    throw InputError(fmt::format("the relaxation {} has no function make", name));
  const bool modal = definition.basis == RelaxationBasis::fdm;
  const auto make = [definition = std::move(definition)](const RelaxationInput& input) {
    return std::make_unique<UserAdapter>(definition, input);
  };
  RelaxationEntry entry{
      name,
      "registered by a program or a plug-in",
      make,
      modal ? BasisKind::fdm : BasisKind::lobatto,
      modal ? RelaxationEntry::Serves::continuous : RelaxationEntry::Serves::continuous_primal,
      RelaxationEntry::Surrogates::all};
  entry.is_registered = true;
  add_relaxation(std::move(entry));
}

std::vector<std::string> load_plugin(const std::filesystem::path& path) {
  static std::recursive_mutex loading;
  static std::map<void*, std::vector<std::string>> loaded;
  const std::scoped_lock lock(loading);
  // A bare name would be looked for in the system's folders. The library is never unloaded.
  void* library = dlopen(absolute(path).c_str(), RTLD_NOW | RTLD_LOCAL);
  if (library == nullptr)
    throw InputError(fmt::format("cannot load the plug-in '{}': {}", path.string(), dlerror()));
  if (loaded.contains(library)) return loaded[library];
  auto* entry = reinterpret_cast<void (*)()>(dlsym(library, "fdmstar_register_relaxations"));
  if (entry == nullptr) {
    throw InputError(
        fmt::format("'{}' is no plug-in: it does not define fdmstar_register_relaxations; see "
                    "fdmstar/relaxation.hpp",
                    path.string()));
  }
  const std::size_t known = relaxations().size();
  entry();
  const std::vector<const RelaxationEntry*> all = relaxations();
  std::vector<std::string> names;
  for (const RelaxationEntry* added : std::span(all).subspan(known)) names.push_back(added->name);
  if (names.empty())
    throw InputError(fmt::format("the plug-in '{}' registered no relaxation", path.string()));
  return loaded[library] = names;
}

}  // namespace fdmstar
