// gpu_match._native: argument checks only. Python owns the arrays, and long calls free the GIL.
#include <nanobind/nanobind.h>
#include <nanobind/ndarray.h>
#include <nanobind/stl/vector.h>

#include "adjacency.h"
#include "label_table.h"
#include "worker.h"

namespace nb = nanobind;
using namespace gm;

namespace {

template <class T>
using Array = nb::ndarray<T, nb::c_contig, nb::device::cpu>;
template <class T>
using Input = Array<const T>;

using NoGil = nb::call_guard<nb::gil_scoped_release>;

void require(bool condition) {
  if (!condition) throw std::invalid_argument("array sizes do not agree");
}

u64 add_labels(LabelTable& table, const Input<int64_t>& offsets, const Input<u8>& text,
               const Array<u32>& numbers) {
  require(offsets.size() == numbers.size() + 1);
  require(u64(offsets.data()[numbers.size()]) <= text.size());
  return table.add(offsets.data(), reinterpret_cast<const char*>(text.data()), numbers.size(),
                   numbers.data());
}

template <class Container>
nb::bytes as_bytes(const Container& values) {
  return nb::bytes(values.data(), values.size() * sizeof(values[0]));
}

u32 filter_shift(size_t words) {
  require(words >= 2 && (words & (words - 1)) == 0);
  return 32 - __builtin_ctzll(words);
}

void adjacency(const Input<u32>& ends, const Array<u32>& first_arc, const Array<u32>& arc_head,
               const Array<u32>& arc_edge, const Array<u64>& arc_key, const Input<u64>& mixed_key,
               const Array<u32>& filter) {
  const size_t vertices = mixed_key.size(), arcs = ends.size();
  require(first_arc.size() == vertices + 1);
  require(arc_head.size() == arcs && arc_edge.size() == arcs && arc_key.size() == arcs);
  fill_adjacency(vertices, arcs / 2, ends.data(), mixed_key.data(), first_arc.data(),
                 arc_head.data(), arc_edge.data(), arc_key.data(), filter.data(),
                 filter_shift(filter.size()));
}

// The caller keeps the arrays alive for as long as the worker.
void make_worker(Worker* worker, const Input<u32>& first_arc, const Input<u32>& arc_head,
                 const Input<u32>& arc_edge, const Input<u64>& arc_key, const Input<u64>& mixed_key,
                 const Input<u32>& filter, u64 stream, u32 rank_bits, u32 lanes,
                 const Input<u32>& stop) {
  const Graph graph{
      u32(mixed_key.size()), first_arc.data(), arc_head.data(), arc_edge.data(),
      arc_key.data(),        mixed_key.data(), filter.data(),   filter_shift(filter.size())};
  new (worker) Worker(graph, {stream, rank_bits}, lanes, stop.data());
}

void mates(Worker& worker, u64 first_trial, const Array<u32>& rows) {
  require(rows.ndim() == 2 && rows.shape(1) == worker.vertices());
  worker.mates(first_trial, rows.shape(0), rows.data());
}

void tally(Worker& worker, u64 first_trial, const Input<u32>& deleted, bool all,
           const Array<u64>& sums, const Array<u64>& histogram, const Array<u64>& sizes,
           const Array<u64>& totals) {
  require(deleted.ndim() == 2 && sums.size() == 3 * deleted.shape(0));
  require(histogram.size() > worker.vertices() && sizes.size() == totals.size());
  const Deletions deletions{u32(deleted.shape(1)), all ? nullptr : deleted.data(),
                            deleted.shape(0)};
  require(!all || deletions.count == (deletions.ends == 1 ? worker.vertices() : worker.edges()));
  worker.tally(first_trial, sizes.size(), deletions,
               {sums.data(), histogram.data(), sizes.data(), totals.data()});
}

u32 changed_edges(Worker& worker, u64 trial, const Input<u32>& deleted, const Array<u32>& ends) {
  require(ends.size() >= 2ull * worker.vertices());
  const u32* end = deleted.data();
  return worker.changed_edges(trial, end[0], deleted.size() == 2 ? end[1] : kNone, ends.data());
}

}  // namespace

NB_MODULE(_native, module) {
  // Arrays that are written or kept must not be converted, which would make a temporary copy.
  const auto in = nb::arg();
  const auto out = nb::arg().noconvert(), kept = out;
  module.def("vector_widths", vector_widths);
  module.def("adjacency", adjacency, in, out, out, out, out, in, out, NoGil());
  nb::class_<LabelTable>(module, "LabelTable")
      .def(nb::init<>())
      .def("add", add_labels, in, in, out, NoGil())
      .def("keys", [](const LabelTable& table) { return as_bytes(table.keys); })
      .def("offsets", [](const LabelTable& table) { return as_bytes(table.offsets); })
      .def("text", [](const LabelTable& table) { return as_bytes(table.text); });
  nb::class_<Worker>(module, "Worker")
      .def("__init__", make_worker, kept, kept, kept, kept, kept, kept, in, in, in, kept)
      .def("mates", mates, in, out, NoGil())
      .def("tally", tally, in, in, in, out, out, out, out, NoGil())
      .def("changed_edges", changed_edges, in, in, out, NoGil());
}
