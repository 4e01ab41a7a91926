#include "fdmstar/harness/wording.hpp"

#include <algorithm>
#include <cctype>
#include "fdmstar/harness/keywords.hpp"
#include "fdmstar/harness/options.hpp"

namespace fdmstar {
namespace {

void replace_all(std::string& text, std::string_view old, std::string_view replacement) {
  for (std::size_t at = text.find(old); at != std::string::npos;
       at = text.find(old, at + replacement.size()))
    text.replace(at, old.size(), replacement);
}

template <class... Enums>
void replace_enumerators(std::string& text) {
  const auto replace = [&](const auto& table) {
    for (const auto& keyword : table) replace_all(text, keyword.identifier, keyword.word);
  };
  (replace(keywords<Enums>), ...);
}

/// Where the name that starts at `begin` ends.
std::size_t end_of_name(std::string_view text, std::size_t begin, char joiner) {
  while (begin < text.size() &&
         (std::isalnum(static_cast<unsigned char>(text[begin])) != 0 || text[begin] == joiner))
    ++begin;
  return begin;
}

/// Replaces the member whose name is text[begin, end), with its owner at `at`, and its value.
void replace_member(std::string& text, std::size_t at, std::size_t begin, std::size_t end) {
  std::string option = text.substr(begin, end - begin);
  std::ranges::replace(option, '_', '-');
  if (option == "equation") option = "problem";
  const std::string_view rest = std::string_view(text).substr(end);
  if (rest.starts_with(" = true")) {
    text.erase(end, 7);
  } else if (rest.starts_with(" = \"")) {
    text.erase(std::min(text.find('"', end + 4), text.size()), 1).erase(end + 1, 3);
  } else if (rest.starts_with(" = ")) {
    text.erase(end + 1, 2);
  }
  text.replace(at, end - at, "--" + option);
}

}  // namespace

std::string in_command_words(std::string_view message) {
  std::string text(message);
  for (const std::string_view owner : {"Problem::", "SolverOptions::"}) {
    for (std::size_t at = text.find(owner); at != std::string::npos; at = text.find(owner, at))
      replace_member(text, at, at + owner.size(), end_of_name(text, at + owner.size(), '_'));
  }
  replace_enumerators<ElementFamily, Quadrature, SurrogateKind, Precision, Cycle, CoarseSolver,
                      Krylov>(text);
  return text;
}

std::string in_library_words(std::string_view message) {
  std::string text(message);
  for (std::size_t at = text.find("--"); at != std::string::npos; at = text.find("--", at + 2)) {
    const std::size_t end = end_of_name(text, at + 2, '-');
    const std::string name = text.substr(at + 2, end - at - 2);
    if (std::ranges::count(case_options(), name, &Option::name) > 0)
      text.replace(at, end - at, "the option \"" + name + '"');
  }
  return text;
}

}  // namespace fdmstar
