//! Decisions that several takes or samples make together.

/// Whether more than half of the `votes` are for it. A tie, or no vote at all, is against.
pub fn is_majority(votes: impl IntoIterator<Item = bool>) -> bool {
    votes.into_iter().map(|is_for| if is_for { 1 } else { -1 }).sum::<i64>() > 0
}

#[cfg(test)]
mod tests {
    use super::is_majority;

    #[test]
    fn it_takes_more_than_half() {
        assert!(is_majority([true, false, true]));
        assert!(!is_majority([true, false]));
        assert!(!is_majority([]));
    }
}
