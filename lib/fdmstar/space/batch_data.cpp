#include "fdmstar/space/batch_data.hpp"

#include "fdmstar/parallel/threads.hpp"

namespace fdmstar {

BatchData::BatchData(Index batches, Buffer doubles)
    : batches_(batches),
      vectors_(batches == 0 ? 0 : std::ssize(doubles) / batches / kernels::lanes()),
      values_{std::move(doubles)} {}

void BatchData::round() const {
  const Index lanes = kernels::lanes();
  const Index parts = kernels::lanes<float>() / lanes;
  const Index wide_batches = divide_up(batches_, parts);
  values_.of_singles.resize(wide_batches * parts * vectors_ * lanes);
  parallel_ranges(wide_batches * parts, 1 + 512 / (vectors_ + 1), [&](Index begin, Index end) {
    for (Index batch = begin; batch < end; ++batch) {
      // A missing last part repeats the one before, so that its numbers are valid.
      const double* from = of<double>(std::min(batch, batches_ - 1));
      float* to = &values_.of_singles[(batch / parts * parts * vectors_ + batch % parts) * lanes];
      for (Index k = 0; k < vectors_; ++k, from += lanes, to += parts * lanes)
        std::transform(from, from + lanes, to, [](double v) { return static_cast<float>(v); });
    }
  });
}

}  // namespace fdmstar
