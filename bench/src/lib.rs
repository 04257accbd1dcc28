//! Data generators and the benchmark driver of twigdex.
