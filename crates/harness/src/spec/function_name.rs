//! How a spec names a function in a Python file: `soft.py:soft_rpr`.

use toml::Value;

#[derive(Clone, Copy)]
pub struct FunctionName<'a> {
    pub file: &'a str,
    pub function: &'a str,
}

impl<'a> FunctionName<'a> {
    pub fn parse(text: &'a str) -> Option<Self> {
        let (file, function) = text.trim().rsplit_once(':')?;
        is_python_file(file).then_some(Self { file, function })
    }

    /// The name that tables and other keys use: the function's name for `FILE.py:FUNCTION`, and otherwise `text`.
    pub fn short(text: &'a str) -> &'a str {
        Self::parse(text).map_or(text, |name| name.function)
    }

    pub fn shortened(value: &Value) -> Value {
        value.as_str().map_or_else(|| value.clone(), |text| FunctionName::short(text).into())
    }
}

pub fn is_python_file(text: &str) -> bool {
    text.trim().to_lowercase().ends_with(".py")
}
