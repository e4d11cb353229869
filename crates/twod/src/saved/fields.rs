//! What an application stores beside a dictionary or a pattern.

/// Pairs of strings that travel with a dictionary or a pattern.
///
/// The library reads only a dictionary's `alpha` and `wildcard` and a pattern's `kind`, in which the
/// `twod` program keeps how cells compare. `docs/dictionary-file.md` lists the keys in use.
///
/// ```
/// let mut fields = twod::saved::Fields::default();
/// fields.insert("author", "me");
/// assert_eq!(fields.get("author"), Some("me"));
/// ```
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Fields(pub(super) Vec<(String, String)>);

impl Fields {
    /// The value under `key`. O(fields).
    pub fn get(&self, key: &str) -> Option<&str> {
        self.iter()
            .find(|field| field.0 == key)
            .map(|field| field.1)
    }

    /// Sets the value under `key`. O(fields).
    pub fn insert(&mut self, key: &str, value: impl Into<String>) {
        match self.0.iter_mut().find(|field| field.0 == key) {
            Some(field) => field.1 = value.into(),
            None => self.0.push((key.to_owned(), value.into())),
        }
    }

    /// Takes out the value under `key`. O(fields).
    #[doc(hidden)]
    pub fn remove(&mut self, key: &str) -> Option<String> {
        let value = self.get(key)?.to_owned();
        self.0.retain(|field| field.0 != key);
        Some(value)
    }

    /// The keys and values, in the order of arrival.
    pub fn iter(&self) -> impl ExactSizeIterator<Item = (&str, &str)> {
        self.0
            .iter()
            .map(|(key, value)| (key.as_str(), value.as_str()))
    }
}
