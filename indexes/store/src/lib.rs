//! Segments of XML as a node table, a path summary and columns, in memory or in one mapped file.
