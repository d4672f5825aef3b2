// Python tuples of decimal labels. Made in the interpreter, they cost more than the matching does.
#pragma once

#include <nanobind/nanobind.h>

#include <charconv>
#include <cstring>

#include "kernels/portable.h"

namespace gm {

namespace nb = nanobind;

// Takes over a new reference from the C API.
inline nb::object checked(PyObject* object) {
  if (!object) throw nb::python_error();
  return nb::steal(object);
}

inline nb::object decimal_text(u64 value) {
  char digits[20];
  const size_t length = std::to_chars(digits, digits + sizeof digits, value).ptr - digits;
  nb::object text = checked(PyUnicode_New(length, 127));
  std::memcpy(PyUnicode_1BYTE_DATA(text.ptr()), digits, length);
  return text;
}

inline nb::list rows_of_decimals(const u64* keys, const int* indices, size_t count, size_t width,
                                 bool as_text) {
  nb::object rows = checked(PyList_New(count));
  for (size_t i = 0; i < count; ++i) {
    nb::object row = checked(PyTuple_New(width));
    PyObject_GC_UnTrack(row.ptr());  // numbers and strings make no cycles
    for (size_t k = 0; k < width; ++k) {
      const u64 key = keys[*indices++];
      nb::object label = as_text ? decimal_text(key) : checked(PyLong_FromUnsignedLongLong(key));
      PyTuple_SET_ITEM(row.ptr(), k, label.release().ptr());
    }
    PyList_SET_ITEM(rows.ptr(), i, row.release().ptr());
  }
  return nb::borrow<nb::list>(rows);
}

}  // namespace gm
