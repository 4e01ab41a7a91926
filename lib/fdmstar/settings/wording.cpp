#include "fdmstar/settings/wording.hpp"

#include <algorithm>
#include <cctype>
#include <functional>
#include <map>
#include <optional>

#include "fdmstar/settings/keywords.hpp"
#include "fdmstar/settings/options.hpp"

namespace fdmstar {
namespace {

bool is_in_name(char c) { return std::isalnum(static_cast<unsigned char>(c)) != 0 || c == '_'; }

bool consume(std::string_view& text, std::string_view prefix) {
  if (!text.starts_with(prefix)) return false;
  text.remove_prefix(prefix.size());
  return true;
}

std::string take_while(std::string_view& text, const std::function<bool(char)>& belongs) {
  std::string taken(text.begin(), std::ranges::find_if_not(text, belongs));
  text.remove_prefix(taken.size());
  return taken;
}

/// Whether a word ends here, and is not the start of a file's name.
bool ends_word(std::string_view rest) {
  if (rest.starts_with('.') || rest.starts_with(':')) rest.remove_prefix(1);
  return rest.empty() || std::string_view(" ,;)\n").find(rest[0]) != std::string_view::npos;
}

/// Consumes an enumerator such as Cycle::none, and returns its keyword.
std::optional<std::string> take_enumerator(std::string_view& text) {
  static const auto words = []<class... Enums>(std::tuple<Enums...>) {
    std::map<std::string, std::string> all;
    const auto add = [&](const auto& table) {
      for (const auto& keyword : table) all.emplace(keyword.identifier, keyword.word);
    };
    (add(keywords<Enums>), ...);
    return all;
  }(std::tuple<ElementFamily, Quadrature, SurrogateKind, Precision, Cycle, CoarseSolver, Krylov>());
  std::string_view rest = text;
  std::string identifier = take_while(rest, is_in_name);
  if (!consume(rest, "::")) return {};
  identifier += "::" + take_while(rest, is_in_name);
  const auto found = words.find(identifier);
  if (found == words.end() || !ends_word(rest)) return {};
  text = rest;
  return found->second;
}

/// A setting that a message names.
struct Mention {
  enum class Form { member, member_of_solve_data, option, option_as_text };

  Form form;
  /// As the command spells it, without the dashes in front.
  std::string option;
};

std::optional<Mention> take_mention(std::string_view& text) {
  using enum Mention::Form;
  std::string_view rest = text;
  Mention::Form form = member;
  if (consume(rest, "--")) {
    form = option;
  } else if (consume(rest, "the option \"")) {
    form = option_as_text;
  } else if (consume(rest, "SolveData::")) {
    form = member_of_solve_data;
  } else if (!consume(rest, "Problem::") && !consume(rest, "SolverOptions::")) {
    return {};
  }
  std::string name = take_while(rest, [](char c) { return is_in_name(c) || c == '-'; });
  std::ranges::replace(name, '_', '-');
  if (name == "equation") name = "problem";
  if (form == option_as_text) consume(rest, "\"");
  const bool known = form == member_of_solve_data || find_option(name) != nullptr;
  if (!known || !ends_word(rest)) return {};
  text = rest;
  return Mention{form, name};
}

/// respell(rest) consumes what it replaces at the start of a word, or returns nothing.
std::string reworded(std::string_view text,
                     const std::function<std::optional<std::string>(std::string_view&)>& respell) {
  std::string result;
  for (bool starts_word = true; !text.empty();) {
    std::size_t kept = 1;
    if (starts_word && text[0] == '\'') {
      // A quote inside the user's text has more of it behind.
      std::size_t close = text.find('\'', 1);
      while (close != std::string_view::npos && !ends_word(text.substr(close + 1)))
        close = text.find('\'', close + 1);
      if (close != std::string_view::npos) kept = close + 1;
    } else if (std::string_view rest = text; starts_word) {
      if (const auto replacement = respell(rest)) {
        result += *replacement;
        text = rest;
        starts_word = false;
        continue;
      }
    }
    result += text.substr(0, kept);
    starts_word = std::string_view(" (\n").find(text[kept - 1]) != std::string_view::npos;
    text.remove_prefix(kept);
  }
  return result;
}

}  // namespace

std::string in_command_words(std::string_view message) {
  return reworded(message, [](std::string_view& rest) -> std::optional<std::string> {
    if (auto word = take_enumerator(rest)) return word;
    const auto mention = take_mention(rest);
    if (!mention || mention->form != Mention::Form::member) return {};
    const std::string option = "--" + mention->option;
    if (consume(rest, " = true") || !rest.starts_with(" = ")) return option;
    rest.remove_prefix(2);
    if (!consume(rest, " \"")) return option;
    const std::string value = take_while(rest, [](char c) { return c != '"'; });
    consume(rest, "\"");
    return option + ' ' + value;
  });
}

std::string in_library_words(std::string_view message) {
  return reworded(message, [](std::string_view& rest) -> std::optional<std::string> {
    const auto mention = take_mention(rest);
    if (!mention || mention->form != Mention::Form::option) return {};
    return "the option \"" + mention->option + '"';
  });
}

std::string in_python_words(std::string_view message) {
  return reworded(message, [](std::string_view& rest) -> std::optional<std::string> {
    if (const auto word = take_enumerator(rest)) return '"' + *word + '"';
    const auto mention = take_mention(rest);
    if (!mention) return {};
    std::string name = mention->option;
    std::ranges::replace(name, '-', '_');
    if (name == "problem") name = "equation";
    if (name == "lambda") name = "lambda_";
    if (consume(rest, " = true")) return name + "=True";
    if (!consume(rest, " = ")) return name;
    const auto word = take_enumerator(rest);
    return name + '=' + (word ? '"' + *word + '"' : "");
  });
}

}  // namespace fdmstar
