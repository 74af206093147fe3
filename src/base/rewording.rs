//! Messages name flags. The window has controls in their place.

/// In the order in which they are tried: the last few take any flag.
const WORDINGS: [(&str, &str); 13] = [
    ("give --ops gets", "set Requests to Gets scored in the options"),
    ("give --ops all", "set Requests to Reads and writes in the options"),
    ("give --ops reads", "set Requests to Reads only in the options"),
    ("give --unit bytes", "set Capacity to Bytes in the options"),
    ("give --key-size", "set the key size in the options"),
    ("give --object-size", "set the object size in the options"),
    ("give --request-rate", "set a request rate in the options"),
    ("give --skip-bad-rows", "tick Skip bad rows in the options"),
    ("give --values ", "in the options set Values to "),
    ("give --scale ", "in the options set Written as to "),
    ("give --", "choose the "),
    ("Give --", "Choose the "),
    (" --", " the "),
];

/// Rewords a message for the window: "give --format" becomes "choose the format". What it quotes stays as it is.
pub(crate) fn advice(message: &str) -> String {
    let reword = |(index, part): (usize, &str)| {
        if index % 2 == 1 || !part.contains(" --") {
            return part.to_owned();
        }
        WORDINGS
            .iter()
            .fold(part.to_owned(), |text, (flag, control)| text.replace(flag, control))
            .replace("-column", " column")
    };
    capitalised(&message.split('"').enumerate().map(reword).collect::<Vec<String>>().join("\""))
}

pub(crate) fn capitalised(text: &str) -> String {
    let mut letters = text.chars();
    letters.next().into_iter().flat_map(char::to_uppercase).chain(letters).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn flags_become_controls_and_quoted_cells_stay() {
        assert_eq!(
            advice("the header has \"my-column\", \"a --b\". Give --key-column"),
            "The header has \"my-column\", \"a --b\". Choose the key column"
        );
        assert_eq!(advice("if they are not, give --values miss"), "If they are not, in the options set Values to miss");
    }
}
