//! The warnings of many points, as one line for each kind.

/// Warnings that differ only in their numbers.
struct Kind {
    words: String,
    example: String,
    points: usize,
    last_point: usize,
}

#[derive(Default)]
pub(super) struct WarningKinds(Vec<Kind>);

impl WarningKinds {
    pub fn count(&mut self, point: usize, warnings: Vec<String>) {
        for warning in warnings {
            let words: String =
                warning.split(' ').filter(|word| !word.contains(|c: char| c.is_ascii_digit())).collect();
            match self.0.iter_mut().find(|kind| kind.words == words) {
                Some(kind) => {
                    kind.points += usize::from(kind.last_point != point);
                    kind.last_point = point;
                }
                None => {
                    let example = format!("such as point {point}: {warning}");
                    self.0.push(Kind { words, example, points: 1, last_point: point });
                }
            }
        }
    }

    pub fn summary(&self, points: usize) -> impl Iterator<Item = String> {
        self.0.iter().map(move |kind| format!("at {} of {points} points, {}", kind.points, kind.example))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_rare_kind_is_not_hidden_by_a_common_one() {
        let mut kinds = WarningKinds::default();
        kinds.count(0, vec!["deep at 0.2 /mm".into(), "deep at 0.4 /mm".into()]);
        kinds.count(3, vec!["deep at 1e-2, 0.3 /mm".into(), "too noisy".into()]);
        assert_eq!(
            Vec::from_iter(kinds.summary(5)),
            ["at 2 of 5 points, such as point 0: deep at 0.2 /mm", "at 1 of 5 points, such as point 3: too noisy"]
        );
    }
}
