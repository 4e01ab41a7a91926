#pragma once

#include <nlohmann/json.hpp>
#include <type_traits>

#include "fdmstar/settings/keywords.hpp"
#include "fdmstar/settings/options.hpp"

/// How each type of setting is read from text, and written into a record.
namespace fdmstar {

[[noreturn]] void refuse_value(std::string_view setting, std::string_view text,
                               std::string_view expected);

/// The word in lower case. Throws InputError unless it is one of the option's choices.
std::string chosen_word(const Option& option, std::string_view text);

void parse_value(const Option& option, std::string_view text, std::string& value);
void parse_value(const Option& option, std::string_view text, bool& value);
void parse_value(const Option& option, std::string_view text, int& value);
void parse_value(const Option& option, std::string_view text, double& value);
void parse_value(const Option& option, std::string_view text, Pieces& pieces);

template <HasKeywords Enum>
void parse_value(const Option& option, std::string_view text, Enum& value) {
  value = *value_of<Enum>(chosen_word(option, text));
}

/// Whether the text is "auto", and the option's form offers that.
bool asks_for_default(const Option& option, std::string_view text);

template <class T>
void parse_value(const Option& option, std::string_view text, std::optional<T>& value) {
  if (asks_for_default(option, text)) return value.reset();
  parse_value(option, text, value.emplace());
}

Json field_of(double value);
Json field_of(const Pieces& pieces);
inline Json field_of(int value) { return value; }
inline Json field_of(const std::string& value) { return value; }
inline Json field_of(bool flag) { return flag ? Json(true) : Json(); }

template <HasKeywords Enum>
Json field_of(Enum value) {
  return word_of(value);
}

template <class T>
Json field_of(const std::optional<T>& value) {
  return value ? field_of(*value) : Json();
}

template <class T>
struct WithoutOptional : std::type_identity<T> {};
template <class T>
struct WithoutOptional<std::optional<T>> : std::type_identity<T> {};

/// `Owner` is Case or SolverOptions.
template <class Owner, class T>
Member member(T Owner::*pointer) {
  using Value = typename WithoutOptional<T>::type;
  constexpr bool is_solver_option = std::is_same_v<Owner, SolverOptions>;
  const auto in = [pointer](auto& settings) -> auto& {
    if constexpr (is_solver_option) {
      return settings.solver.*pointer;
    } else {
      return settings.*pointer;
    }
  };
  Member made{.parse = [in](const Option& option, std::string_view text,
                            Case& settings) { parse_value(option, text, in(settings)); },
              .field = [in](const Case& settings) { return field_of(in(settings)); },
              .number = [](const Case&) { return std::nullopt; },
              .is_flag = std::is_same_v<T, bool>,
              .repeats = std::is_same_v<T, Pieces>,
              .is_solver_option = is_solver_option};
  if constexpr (std::is_arithmetic_v<Value>)
    made.number = [in](const Case& settings) { return in(settings); };
  if constexpr (HasKeywords<Value>) made.choices = words_of<Value>();
  return made;
}

}  // namespace fdmstar
