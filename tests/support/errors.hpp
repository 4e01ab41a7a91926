#pragma once

#include <gmock/gmock.h>

#include "fdmstar/errors.hpp"

/// Expects an InputError whose message holds `words`.
#define EXPECT_REFUSED(statement, words) \
  EXPECT_THAT([&] { statement; },        \
              testing::ThrowsMessage<fdmstar::InputError>(testing::HasSubstr(words)))
