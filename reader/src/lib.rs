//! A SIMD XML reader that checks well-formedness and lets several threads share one file.
