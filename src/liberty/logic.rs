//! Boolean functions, as truth tables.

/// The most variables of a function that is understood. Larger ones are only compared as text.
const MAX_VARIABLES: usize = 10;
const WORDS: usize = 1 << (MAX_VARIABLES - 6);
const MAX_NESTING: usize = 64;

/// Bit `i` is the value when each variable is the bit of `i` at its position.
type Truth = [u64; WORDS];

#[derive(Clone, Copy)]
pub(super) struct Function<'a> {
    /// Sorted, so that two spellings of one function have one table.
    names: [&'a str; MAX_VARIABLES],
    count: usize,
    pub truth: Truth,
}

fn is_operator(c: char) -> bool {
    matches!(c, '!' | '\'' | '(' | ')' | '&' | '*' | '|' | '+' | '^')
}

fn is_blank(c: char) -> bool {
    c.is_whitespace() || c == '\\' || c == '"'
}

fn tokens<'a>(pieces: impl Iterator<Item = &'a str>) -> impl Iterator<Item = &'a str> {
    pieces.flat_map(|mut rest| {
        std::iter::from_fn(move || {
            rest = rest.trim_start_matches(is_blank);
            let length = match is_operator(rest.chars().next()?) {
                true => 1,
                false => rest.find(|c| is_operator(c) || is_blank(c)).unwrap_or(rest.len()),
            };
            let token;
            (token, rest) = rest.split_at(length);
            Some(token)
        })
    })
}

fn variable(position: usize) -> Truth {
    std::array::from_fn(|word| match position.checked_sub(6) {
        None => !(u64::MAX / ((1 << (1 << position)) + 1)),
        Some(high) => (word as u64 >> high & 1).wrapping_neg(),
    })
}

fn combine(a: Truth, b: Truth, operation: impl Fn(u64, u64) -> u64) -> Truth {
    std::array::from_fn(|word| operation(a[word], b[word]))
}

fn share(truth: Truth) -> f64 {
    f64::from(truth.iter().map(|word| word.count_ones()).sum::<u32>()) / (64 * WORDS) as f64
}

struct Parser<'a, 'b, I: Iterator<Item = &'a str>> {
    tokens: std::iter::Peekable<I>,
    names: &'b [&'a str],
}

impl<'a, I: Iterator<Item = &'a str>> Parser<'a, '_, I> {
    fn takes(&mut self, any: &[&str]) -> bool {
        self.tokens.next_if(|token| any.contains(token)).is_some()
    }

    fn sum(&mut self, depth: usize) -> Option<Truth> {
        let mut truth = self.product(depth)?;
        while self.takes(&["|", "+"]) {
            truth = combine(truth, self.product(depth)?, |a, b| a | b);
        }
        Some(truth)
    }

    /// Two factors side by side are a product too.
    fn product(&mut self, depth: usize) -> Option<Truth> {
        let mut truth = self.parity(depth)?;
        while self.takes(&["&", "*"])
            || !matches!(self.tokens.peek(), None | Some(&("|" | "+" | ")")))
        {
            truth = combine(truth, self.parity(depth)?, |a, b| a & b);
        }
        Some(truth)
    }

    fn parity(&mut self, depth: usize) -> Option<Truth> {
        let mut truth = self.factor(depth)?;
        while self.takes(&["^"]) {
            truth = combine(truth, self.factor(depth)?, |a, b| a ^ b);
        }
        Some(truth)
    }

    fn factor(&mut self, depth: usize) -> Option<Truth> {
        let mut truth = match self.tokens.next().filter(|_| depth < MAX_NESTING)? {
            "!" => self.factor(depth + 1)?.map(|word| !word),
            "(" => self.sum(depth + 1).filter(|_| self.takes(&[")"]))?,
            "0" => [0; WORDS],
            "1" => [u64::MAX; WORDS],
            name => variable(self.names.iter().position(|&known| known == name)?),
        };
        while self.takes(&["'"]) {
            truth = truth.map(|word| !word);
        }
        Some(truth)
    }
}

impl<'a> Function<'a> {
    /// `None` if it is malformed or too large.
    pub fn parse(text: impl Iterator<Item = &'a str> + Clone) -> Option<Self> {
        let (mut names, mut count) = ([""; MAX_VARIABLES], 0);
        for token in tokens(text.clone()) {
            if !token.starts_with(is_operator)
                && !matches!(token, "0" | "1")
                && !names[..count].contains(&token)
            {
                *names.get_mut(count)? = token;
                count += 1;
            }
        }
        names[..count].sort_unstable();
        let mut parser = Parser { tokens: tokens(text).peekable(), names: &names[..count] };
        let truth = parser.sum(0).filter(|_| parser.tokens.peek().is_none())?;
        Some(Function { names, count, truth })
    }

    pub fn names(&self) -> &[&'a str] {
        &self.names[..self.count]
    }

    /// Its truth table with up to six names as the bits of a row, if those are just its variables.
    pub fn table_by<'b>(&self, names: impl Iterator<Item = &'b str> + Clone) -> Option<u64> {
        let place = |name| self.names().iter().position(|&own| own == name);
        let mut table = 0;
        for row in 0..1_usize << self.count.min(6) {
            let mut bits = names.clone().enumerate();
            let own =
                bits.try_fold(0, |own, (bit, name)| Some(own | (row >> bit & 1) << place(name)?))?;
            table |= (self.truth[own / 64] >> (own % 64) & 1) << row;
        }
        (names.count() == self.count).then_some(table)
    }

    /// That it is true, if each variable is so half of the time.
    pub fn chance(&self) -> f64 {
        share(self.truth)
    }

    /// The chances that it rises and that it falls when this variable rises.
    pub fn response(&self, name: &str) -> Option<[f64; 2]> {
        let position = self.names().iter().position(|&known| known == name)?;
        let raised: Truth = std::array::from_fn(|word| match position.checked_sub(6) {
            None => self.truth[word] >> (1 << position),
            Some(high) => self.truth[word | 1 << high],
        });
        let when_low =
            |truth| 2.0 * share(combine(truth, variable(position), |own, high| own & !high));
        Some(
            [
                combine(self.truth, raised, |old, new| !old & new),
                combine(self.truth, raised, |old, new| old & !new),
            ]
            .map(when_low),
        )
    }
}

#[test]
fn spellings_of_one_function_have_one_table() {
    let parse = |text| Function::parse([text].into_iter());
    let nand = parse("!(A & B)").unwrap();
    for text in ["(B A)'", "!A + !B", "!(\\\n A\t* B)", "A&B^1 | !A"] {
        assert_eq!(parse(text).unwrap().truth, nand.truth, "{text}");
    }
    assert_eq!((nand.chance(), nand.response("A")), (0.75, Some([0.0, 0.5])));
    assert_eq!(parse("a b c d e f g h ^ i").unwrap().response("i"), Some([1.0 / 256.0; 2]));
    assert!(["(A", "A +", "A)", ""].into_iter().all(|text| parse(text).is_none()));
}
