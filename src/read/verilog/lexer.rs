//! Cuts Verilog text into tokens.

use crate::base::{Diagnostic, Map, Name, Result, Span, Text};

/// The kinds of tokens.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Class {
    Name,
    Keyword,
    /// `$display`.
    System,
    /// A decimal or real number.
    Number,
    /// `'b0101`, without its size.
    Based,
    String,
    Symbol,
    /// `` `define `` or a macro, without the tick.
    Directive,
    /// A comment or attribute that says something about the circuit.
    Note,
    /// The end of the file.
    End,
}

/// One word, number or symbol, and where it is written.
#[derive(Clone, Debug)]
pub struct Token {
    pub class: Class,
    pub text: Name,
    pub span: Span,
}

impl Token {
    /// Whether this is the keyword or symbol `text`.
    pub fn is(&self, text: &str) -> bool {
        matches!(self.class, Class::Keyword | Class::Symbol) && *self.text == *text
    }

    /// Whether this is a word that only SystemVerilog reserves, and so only in some places.
    pub fn is_word(&self, text: &str) -> bool {
        self.class == Class::Name && *self.text == *text
    }
}

/// Words such as `logic`, `bit` and `do` are left out: Verilog netlists use them as names.
pub const KEYWORDS: &str = "always always_comb always_ff always_latch and assign automatic begin buf bufif0 bufif1 case \
    casex casez cmos deassign default defparam disable edge else end endcase endfunction endgenerate endmodule \
    endpackage endprimitive endspecify endtable endtask event for force forever fork function generate genvar highz0 \
    highz1 if ifnone import initial inout input integer join localparam macromodule module nand negedge nmos nor not \
    notif0 notif1 or output package parameter pmos posedge primitive pull0 pull1 pulldown pullup rcmos real realtime \
    reg release repeat rnmos rpmos rtran rtranif0 rtranif1 scalared signed specify specparam strong0 strong1 supply0 \
    supply1 table task time timeprecision timeunit tran tranif0 tranif1 tri tri0 tri1 triand trior trireg typedef \
    unsigned uwire vectored wait wand weak0 weak1 while wire wor xnor xor";

const SYMBOLS: [&str; 26] = [
    "===", "!==", "<<<", ">>>", "&&&", "==", "!=", "<=", ">=", "&&", "||", "<<", ">>", "**", "~&",
    "~|", "~^", "^~", "+:", "-:", "=>", "*>", "::", "->", "``", "++",
];

/// The comment with which Workcraft marks an inverter that takes no time.
pub const SHORT_DELAY: &str = "This inverter should have a short delay";
/// How Workcraft and Petrify begin a comment that lists start values. The token's text also holds
/// the comment lines that follow.
pub const INITIAL_STATE: &str = "signal values at the initial state:";
/// All the ways to begin that comment, with those of later Petrify and of MPSat.
const INITIAL_STATES: [&str; 3] = [
    INITIAL_STATE,
    "Initial state:",
    "initial values of the signals",
];
const SHORT_DELAYS: [&str; 2] = [SHORT_DELAY, "#PRAGMA: zero delay"];

pub fn in_word(byte: u8) -> bool {
    byte.is_ascii_alphanumeric() || byte == b'_' || byte == b'$'
}

/// Shares the text of equal tokens, and knows the keywords.
pub struct Words(Map<Name, Class>);

impl Default for Words {
    fn default() -> Self {
        Self(
            KEYWORDS
                .split(' ')
                .map(|keyword| (keyword.into(), Class::Keyword))
                .collect(),
        )
    }
}

impl Words {
    /// The shared copy of `text`, and its class if it is taken as a word: a keyword or a name.
    fn intern(&mut self, text: &str) -> (Name, Class) {
        if let Some((name, &class)) = self.0.get_key_value(text) {
            return (name.clone(), class);
        }
        let name = Name::from(text);
        self.0.insert(name.clone(), Class::Name);
        (name, Class::Name)
    }
}

/// Reads the tokens of one file, without running its directives.
pub struct Lexer {
    pub text: Text,
    at: usize,
}

impl Lexer {
    pub fn new(text: Text) -> Self {
        Self { text, at: 0 }
    }

    /// The tokens up to the end of this line, which a backslash continues.
    pub fn line(&mut self, words: &mut Words) -> Result<Vec<Token>> {
        let mut tokens = Vec::new();
        loop {
            let rest = self.text[self.at..].trim_start_matches([' ', '\t']);
            self.at = self.text.len() - rest.len();
            let continued = || {
                rest.strip_prefix('\\')?
                    .trim_start_matches([' ', '\t'])
                    .strip_prefix('\n')
            };
            if let Some(after) = continued() {
                self.at = self.text.len() - after.len();
            } else if rest.is_empty() || rest.starts_with('\n') || rest.starts_with("//") {
                return Ok(tokens);
            } else {
                tokens.extend(
                    self.piece(words)?
                        .filter(|token| token.class != Class::Note),
                );
            }
        }
    }

    pub fn next(&mut self, words: &mut Words) -> Result<Option<Token>> {
        loop {
            self.at = self.end_of_run(self.at, |byte| byte.is_ascii_whitespace());
            if self.at == self.text.len() {
                return Ok(None);
            }
            if let Some(token) = self.piece(words)? {
                return Ok(Some(token));
            }
        }
    }

    /// The first offset at or after `from` whose byte does not belong.
    fn end_of_run(&self, from: usize, belongs: impl Fn(u8) -> bool) -> usize {
        from + self.text.as_bytes()[from..]
            .iter()
            .take_while(|&&byte| belongs(byte))
            .count()
    }

    fn never_ends(&self, what: &str, closer: &str) -> Diagnostic {
        let error = Diagnostic::new("syntax", format!("this {what} never ends"))
            .help(format!("close it with `{closer}`"));
        error.at(self.text.span(self.at..self.at + 1))
    }

    /// Reads one token, comment or attribute.
    fn piece(&mut self, words: &mut Words) -> Result<Option<Token>> {
        let start = self.at;
        let rest = &self.text[self.at..];
        // `skip` is the length of a leading backslash or tick, which is not part of the token's
        // text.
        let (class, skip, end) = match rest.as_bytes() {
            [b'/', b'/', ..] => return Ok(self.comment()),
            [b'/', b'*', ..] => {
                self.at += 4 + rest[2..]
                    .find("*/")
                    .ok_or_else(|| self.never_ends("comment", "*/"))?;
                return Ok(None);
            }
            [b'(', b'*', ..] if !rest[2..].trim_start().starts_with(')') => {
                return self.attribute();
            }
            [b'"', ..] => (
                Class::String,
                0,
                self.string_end(start)
                    .ok_or_else(|| self.never_ends("string", "\""))?,
            ),
            [b'\\', next, ..] if !next.is_ascii_whitespace() => (
                Class::Name,
                1,
                self.end_of_run(start, |b| !b.is_ascii_whitespace()),
            ),
            [b'`', next, ..] if in_word(*next) => {
                (Class::Directive, 1, self.end_of_run(start + 1, in_word))
            }
            [b'$', ..] => (Class::System, 0, self.end_of_run(start, in_word)),
            [b'0'..=b'9', ..] => (Class::Number, 0, self.number_end()),
            [b'\'', next, ..] if next.is_ascii_alphanumeric() => {
                (Class::Based, 0, self.based_end())
            }
            [first, ..] if in_word(*first) => (Class::Keyword, 0, self.end_of_run(start, in_word)),
            [b'(' | b')' | b',' | b';' | b'.' | b'[' | b']', ..] => (Class::Symbol, 0, start + 1),
            _ => {
                let symbol = SYMBOLS.iter().find(|symbol| rest.starts_with(**symbol));
                (
                    Class::Symbol,
                    0,
                    symbol.map_or(self.text.ceil_char_boundary(start + 1), |symbol| {
                        start + symbol.len()
                    }),
                )
            }
        };
        self.at = end;
        let (text, word_class) = words.intern(&self.text[start + skip..end]);
        // Every plain word was taken for a keyword above, until it could be looked up.
        let class = if class == Class::Keyword {
            word_class
        } else {
            class
        };
        Ok(Some(Token {
            class,
            text,
            span: self.text.span(start..end),
        }))
    }

    /// Reads a `//` comment. It is a token only if it gives the initial state or marks an inverter
    /// as having no delay, as Workcraft and its synthesis tools do.
    fn comment(&mut self) -> Option<Token> {
        let start = self.at;
        self.at = self.end_of_run(start, |byte| byte != b'\n');
        let mut note = self.text[start + 2..self.at].trim().to_string();
        if let Some(values) = INITIAL_STATES
            .iter()
            .find_map(|words| note.strip_prefix(words))
        {
            note = format!("{INITIAL_STATE}{values}");
            loop {
                let next = self.end_of_run(self.at, |byte| byte.is_ascii_whitespace());
                let line = self.text[next..]
                    .strip_prefix("//")
                    .and_then(|rest| rest.lines().next());
                let Some(values) = line.filter(|line| !SHORT_DELAYS.contains(&line.trim())) else {
                    break;
                };
                note.extend(["\n", values]);
                self.at = next + 2 + values.len();
            }
        } else if SHORT_DELAYS.contains(&note.as_str()) {
            note = SHORT_DELAY.into();
        } else {
            return None;
        }
        Some(Token {
            class: Class::Note,
            text: note.into(),
            span: self.text.span(start..self.at),
        })
    }

    /// Reads an attribute. It is a token only if it has Yosys's `init`, as no other changes what a
    /// circuit does. The token's text is then that value.
    fn attribute(&mut self) -> Result<Option<Token>> {
        let start = self.at;
        let mut end = self.at + 2;
        while !self.text.as_bytes()[end..].starts_with(b"*)") {
            end = match self.text.as_bytes().get(end) {
                Some(b'"') => self.string_end(end),
                other => other.map(|_| end + 1),
            }
            .ok_or_else(|| self.never_ends("attribute", "*)"))?;
        }
        self.at = end + 2;
        let init = |part: &str| {
            Some(
                part.trim()
                    .strip_prefix("init")?
                    .trim_start()
                    .strip_prefix('=')?
                    .trim()
                    .into(),
            )
        };
        let value = self.text[start + 2..end].split(',').find_map(init);
        Ok(value.map(|text| Token {
            class: Class::Note,
            text,
            span: self.text.span(start..self.at),
        }))
    }

    fn string_end(&self, start: usize) -> Option<usize> {
        let mut at = start + 1;
        loop {
            match self.text.as_bytes().get(at)? {
                b'"' => return Some(at + 1),
                b'\n' => return None,
                b'\\' => at += 2,
                _ => at += 1,
            }
        }
    }

    fn number_end(&self) -> usize {
        let digits = |from| self.end_of_run(from, |byte| byte.is_ascii_digit() || byte == b'_');
        let mut end = digits(self.at);
        if let [b'.', b'0'..=b'9', ..] = self.text.as_bytes()[end..] {
            end = digits(end + 1);
        }
        match self.text.as_bytes()[end..] {
            [b'e' | b'E', b'0'..=b'9', ..] | [b'e' | b'E', b'+' | b'-', b'0'..=b'9', ..] => {
                digits(end + 2)
            }
            _ => end,
        }
    }

    fn based_end(&self) -> usize {
        let digits = |from| {
            self.end_of_run(from, |byte| {
                byte.is_ascii_alphanumeric() || byte == b'_' || byte == b'?'
            })
        };
        let end = digits(self.at + 1);
        let only_base = matches!(
            self.text[self.at + 1..end]
                .to_ascii_lowercase()
                .trim_start_matches('s'),
            "b" | "o" | "d" | "h"
        );
        if only_base {
            digits(self.end_of_run(end, |byte| byte == b' ' || byte == b'\t'))
        } else {
            end
        }
    }
}
