pub(super) mod verdict;
