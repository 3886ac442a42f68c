//! Wrong engines, to measure the conformance kit.
