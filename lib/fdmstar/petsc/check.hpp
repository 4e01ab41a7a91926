#pragma once

#include <petscsys.h>

#include "fdmstar/errors.hpp"

namespace fdmstar {

/// Throws SolverError for the result of a call to PETSc that failed.
inline void check_petsc(PetscErrorCode code) {
  if (code == 0) return;
  const char* text = nullptr;
  PetscErrorMessage(code, &text, nullptr);
  throw SolverError(std::string("PETSc failed: ") + (text == nullptr ? "no reason given" : text));
}

}  // namespace fdmstar
