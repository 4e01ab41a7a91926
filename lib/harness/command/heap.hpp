#pragma once

namespace fdmstar::cli {

/// Puts each thread's heap on huge pages, and keeps what is freed. Set-up makes and frees many
/// blocks of a few megabytes, and at low degree would spend a third of its time in page faults.
/// This is a program's choice, so the library does not make it.
void tune_heap(int threads);

/// Returns the heap's free pages to the system.
void release_free_memory();

}  // namespace fdmstar::cli
