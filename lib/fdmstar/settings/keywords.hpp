#pragma once

#include <array>
#include <span>
#include <string>
#include <string_view>
#include <vector>
#include "fdmstar/problem/statement.hpp"

namespace fdmstar {

/// An enumerator, with its word on the command line and its name in the library's messages.
template <class Enum>
struct Keyword {
  Enum value;
  std::string_view word;
  std::string_view identifier = {};
};

template <class Enum>
inline constexpr std::nullptr_t keywords{};
template <>
inline constexpr auto keywords<Equation> =
    std::to_array<Keyword<Equation>>({{Equation::poisson, "poisson", "Equation::poisson"},
                                      {Equation::elasticity, "elasticity", "Equation::elasticity"},
                                      {Equation::mixed, "mixed", "Equation::mixed"},
                                      {Equation::hcurl, "hcurl", "Equation::hcurl"},
                                      {Equation::hdiv, "hdiv", "Equation::hdiv"}});
template <>
inline constexpr auto keywords<Preset> = std::to_array<Keyword<Preset>>(
    {{Preset::fast, "fast", "Preset::fast"}, {Preset::paper, "paper", "Preset::paper"}});
template <>
inline constexpr auto keywords<ElementFamily> = std::to_array<Keyword<ElementFamily>>(
    {{ElementFamily::continuous, "q", "ElementFamily::continuous"},
     {ElementFamily::discontinuous, "dq", "ElementFamily::discontinuous"},
     {ElementFamily::raviart_thomas, "rt", "ElementFamily::raviart_thomas"}});
template <>
inline constexpr auto keywords<Quadrature> = std::to_array<Keyword<Quadrature>>(
    {{Quadrature::paper, "paper", "Quadrature::paper"},
     {Quadrature::gauss, "gauss", "Quadrature::gauss"},
     {Quadrature::collocated, "collocated", "Quadrature::collocated"}});
template <>
inline constexpr auto keywords<SurrogateKind> = std::to_array<Keyword<SurrogateKind>>(
    {{SurrogateKind::mean, "mean", "SurrogateKind::mean"},
     {SurrogateKind::fischer, "fischer", "SurrogateKind::fischer"},
     {SurrogateKind::witte, "witte", "SurrogateKind::witte"},
     {SurrogateKind::nodal, "nodal", "SurrogateKind::nodal"}});
template <>
inline constexpr auto keywords<Precision> = std::to_array<Keyword<Precision>>(
    {{Precision::double_precision, "double", "Precision::double_precision"},
     {Precision::single_precision, "single", "Precision::single_precision"}});
template <>
inline constexpr auto keywords<Arithmetic> = std::to_array<Keyword<Arithmetic>>(
    {{Arithmetic::mixed, "mixed", "Arithmetic::mixed"},
     {Arithmetic::double_precision, "double", "Arithmetic::double_precision"}});
template <>
inline constexpr auto keywords<PatchKind> =
    std::to_array<Keyword<PatchKind>>({{PatchKind::vertex, "vertex", "PatchKind::vertex"},
                                       {PatchKind::merged, "merged", "PatchKind::merged"}});
template <>
inline constexpr auto keywords<Cycle> =
    std::to_array<Keyword<Cycle>>({{Cycle::hybrid, "hybrid", "Cycle::hybrid"},
                                   {Cycle::additive, "additive", "Cycle::additive"},
                                   {Cycle::halving, "halving", "Cycle::halving"},
                                   {Cycle::none, "none", "Cycle::none"}});
template <>
inline constexpr auto keywords<CoarseSolver> = std::to_array<Keyword<CoarseSolver>>(
    {{CoarseSolver::geometric, "geometric", "CoarseSolver::geometric"},
     {CoarseSolver::direct, "direct", "CoarseSolver::direct"},
     {CoarseSolver::amg, "amg", "CoarseSolver::amg"},
     {CoarseSolver::aggregation, "aggregation", "CoarseSolver::aggregation"}});
template <>
inline constexpr auto keywords<Krylov> =
    std::to_array<Keyword<Krylov>>({{Krylov::cg, "cg", "Krylov::cg"},
                                    {Krylov::minres, "minres", "Krylov::minres"},
                                    {Krylov::gmres, "gmres", "Krylov::gmres"}});

template <class T>
concept HasKeywords = requires {
  keywords<T>.size();
};

template <class Enum>
std::vector<std::string> words_of() {
  std::vector<std::string> words;
  words.reserve(keywords<Enum>.size());
  for (const auto& keyword : keywords<Enum>) words.emplace_back(keyword.word);
  return words;
}

/// Empty for a word that is not one of them.
template <class Enum>
std::optional<Enum> value_of(const std::optional<std::string>& word) {
  for (const auto& keyword : keywords<Enum>) {
    if (keyword.word == word) return keyword.value;
  }
  return {};
}

/// Empty for a value that is no enumerator.
template <HasKeywords Enum>
std::string word_of(Enum value) {
  for (const auto& keyword : keywords<Enum>) {
    if (keyword.value == value) return std::string(keyword.word);
  }
  return {};
}

}  // namespace fdmstar
