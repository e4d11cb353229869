//! Named patterns with the rules of their search.

use std::collections::{BTreeMap, HashMap};
use std::fmt;
use std::io::Write;
use std::path::Path;
use std::sync::{Arc, OnceLock};
use std::time::Duration;

use twod::PatternId;
use twod::saved::{Fields, SavedDictionary};
use twod_io::Kind;

use crate::builder::Builder;
use crate::dictionary_file::DictionaryFile;
use crate::engine::{self, Engine, Engines};
use crate::error::Result;
use crate::found::Matches;
use crate::input::Input;
use crate::limits::Held;
use crate::name::Name;
use crate::patterns::{Loaded, Pattern, Reading};
use crate::rules::Rules;
use crate::search::Search;
use crate::stored;
use crate::warning::Warning;

/// Named patterns, ready to be searched for in pictures of any format or layout. It is `Send + Sync`.
///
/// The patterns are kept as they were read. The first search of each kind of input, such as grey or
/// colour, builds an index of them for that kind, which later searches share.
///
/// ```
/// use twod_image::{Image, ImageDictionary, Layout};
///
/// let grey = |pixels: &'static [u8]| Image::new(pixels, pixels.len(), 1, Layout::Grey8);
/// let mut dictionary = ImageDictionary::builder().pattern("up", grey(&[1, 2])?)?.build()?;
/// dictionary.insert("down", grey(&[2, 1])?)?;
/// assert_eq!(dictionary.count(grey(&[1, 2, 1])?)?, 2);
///
/// assert!(dictionary.remove("up"));
/// assert_eq!(dictionary.find(grey(&[1, 2, 1])?)?[0].name(), "down");
/// # Ok::<(), twod_image::Error>(())
/// ```
pub struct ImageDictionary {
    pub(crate) patterns: BTreeMap<PatternId, Pattern>,
    /// Above every id that was ever given out.
    pub(crate) next_id: u64,
    /// Made when a name is first looked up.
    ids_by_name: OnceLock<HashMap<Name, Vec<PatternId>>>,
    /// How many patterns can be read as each kind of cell.
    pub(crate) kinds: HashMap<Kind, usize>,
    /// How many patterns are Life cells that are spelt as characters.
    pub(crate) life_texts: usize,
    pub(crate) rules: Rules,
    pub(crate) reading: Reading,
    held: Held,
    warnings: Vec<Warning>,
    /// What another program stored in the file that this was loaded from.
    pub(crate) fields: Fields,
    engines: Engines,
}

/// The sums over the indexes that have been built.
#[derive(Clone, Copy, Debug, Default)]
pub struct Statistics {
    /// The time of building them, without converting patterns.
    pub build_time: Duration,
    /// The heap that they keep.
    pub index_bytes: usize,
    /// The patterns of Cases I, IIa and IIb in the fullest one.
    pub cases: [usize; 3],
}

impl ImageDictionary {
    /// Starts to gather patterns and options.
    pub fn builder() -> Builder {
        Builder::default()
    }

    /// Loads a file of [`save`](Self::save), `twod build` or the crate `twod-search`, with its options.
    /// Its patterns are numbered from 0. [`Builder::saved`] can override the options.
    ///
    /// # Errors
    /// If the file is unreadable, damaged, from a newer release, or past the default memory limit.
    pub fn load(path: impl AsRef<Path>) -> Result<Self> {
        Self::builder().saved(path)?.build()
    }

    pub(crate) fn new(mut loaded: Loaded, rules: Rules, reading: Reading) -> Result<Self> {
        loaded.apply(&rules)?;
        Ok(Self::of_usable(
            loaded,
            (0..).map(PatternId::new),
            rules,
            reading,
        ))
    }

    /// The dictionary of patterns that have been checked against `rules`, under ascending `ids`.
    pub(crate) fn of_usable(
        loaded: Loaded,
        ids: impl Iterator<Item = PatternId>,
        rules: Rules,
        reading: Reading,
    ) -> Self {
        let mut kinds = HashMap::new();
        (loaded.patterns.iter()).for_each(|pattern| count_kinds(&mut kinds, pattern));
        Self {
            life_texts: loaded.patterns.iter().filter(|p| p.is_life_text).count(),
            next_id: loaded.patterns.len() as u64,
            patterns: ids.zip(loaded.patterns).collect(),
            ids_by_name: OnceLock::new(),
            kinds,
            rules,
            reading,
            held: loaded.held,
            warnings: loaded.warnings,
            fields: loaded.fields,
            engines: Engines::default(),
        }
    }

    /// Every match in `input`: a path, a [reader](Input::reader) or a [picture in memory](crate::Image).
    ///
    /// # Errors
    /// If the input is unreadable, cannot be compared with the patterns, or passes a limit.
    pub fn find<'a>(&self, input: impl Into<Input<'a>>) -> Result<Matches> {
        self.search().find(input)
    }

    /// The number of matches, which are neither held nor sorted. It fails as [`find`](Self::find) does.
    pub fn count<'a>(&self, input: impl Into<Input<'a>>) -> Result<u64> {
        self.search().count(input)
    }

    /// A search whose options can be set: a region, threads, no overlaps, scratch space and more.
    pub fn search(&self) -> Search<'_> {
        Search::new(self)
    }

    /// Adds a pattern, under an id that none has had.
    ///
    /// The first change makes the next search rebuild its index, in a form that can change. After
    /// that, a change costs about the pattern's cells, amortised.
    ///
    /// # Errors
    /// If the name is taken, or the pattern is unreadable or unusable. Nothing has changed then.
    pub fn insert<'a>(
        &mut self,
        name: impl Into<Name>,
        from: impl Into<Input<'a>>,
    ) -> Result<PatternId> {
        let name = name.into();
        if self.ids_by_name().contains_key(&name) {
            return Err(stored::name_taken(&name).about("the dictionary"));
        }
        let mut loaded = Loaded {
            held: self.held.clone(),
            ..Loaded::default()
        };
        loaded.read_input(name.clone(), from.into(), None, &self.reading)?;
        loaded.apply(&self.rules)?;
        let pattern = (loaded.patterns.pop()).expect("a named input is never skipped");

        let id = PatternId::new(self.next_id);
        self.next_id += 1;
        self.held = loaded.held;
        self.warnings.append(&mut loaded.warnings);
        count_kinds(&mut self.kinds, &pattern);
        self.life_texts += usize::from(pattern.is_life_text);
        (self.engines).insert(id, &pattern, &self.rules, self.reading.limit);
        self.patterns.insert(id, pattern);
        self.ids_by_name_mut().insert(name, vec![id]);
        Ok(id)
    }

    /// Removes every pattern of this name, and says whether there was one.
    pub fn remove(&mut self, name: impl Into<Name>) -> bool {
        let name = name.into();
        let Some(ids) = self.ids_by_name_mut().remove(&name) else {
            return false;
        };
        for id in ids {
            let pattern = self.patterns.remove(&id).expect("the names are up to date");
            for cells in pattern.readings() {
                (self.kinds.entry(cells.kind())).and_modify(|count| *count -= 1);
            }
            self.life_texts -= usize::from(pattern.is_life_text);
            self.held.give_back(pattern.charge());
            self.engines.remove(id, &pattern, &self.rules);
        }
        self.kinds.retain(|_, count| *count > 0);
        self.warnings.retain(|warning| *warning.subject() != name);
        true
    }

    /// Saves the patterns as they were read, with their names and the options of matching.
    ///
    /// The path has its old contents or the new whenever the process or the machine stops.
    ///
    /// # Errors
    /// If two patterns share a name, the file cannot be written, or it has other contents than a
    /// dictionary. Nothing has changed then.
    pub fn save(&self, path: impl AsRef<Path>) -> Result<()> {
        let path = path.as_ref();
        DictionaryFile::new(path).check_replaceable()?;
        let saved = (self.to_saved()).map_err(|error| error.about(Name::from(path)))?;
        Ok(saved.save(path)?)
    }

    /// Writes the bytes that [`save`](Self::save) would, for [`Builder::saved_bytes`].
    ///
    /// # Errors
    /// If two patterns share a name, or `out` fails.
    pub fn write(&self, out: impl Write) -> Result<()> {
        Ok(self.to_saved()?.write(out)?)
    }

    /// The number of patterns.
    pub fn len(&self) -> usize {
        self.patterns.len()
    }

    /// Whether there is no pattern.
    pub fn is_empty(&self) -> bool {
        self.patterns.is_empty()
    }

    /// Each pattern's id and name, in the order in which they came.
    pub fn names(&self) -> impl ExactSizeIterator<Item = (PatternId, &Name)> {
        (self.patterns.iter()).map(|(&id, pattern)| (id, pattern.name()))
    }

    /// The name of the pattern with this id.
    #[doc(hidden)]
    pub fn name_of(&self, id: PatternId) -> Option<&Name> {
        self.patterns.get(&id).map(|pattern| pattern.name())
    }

    /// The names in the order of [`names`](Self::names). Those of tiles are made as they are read,
    /// and not kept.
    #[doc(hidden)]
    pub fn to_names(&self) -> impl ExactSizeIterator<Item = Name> {
        self.patterns.values().map(Pattern::to_name)
    }

    /// The id of the first pattern of this name.
    pub fn id_of(&self, name: impl Into<Name>) -> Option<PatternId> {
        self.ids_by_name().get(&name.into()).map(|ids| ids[0])
    }

    /// The greatest width and the greatest height that a match can have, at any scale and turn. Parts
    /// of a picture must overlap by one less than this, for no match to be lost. O(patterns).
    pub fn largest_size(&self) -> (usize, usize) {
        engine::largest_size(self.patterns.values(), &self.rules)
    }

    /// What was skipped while the patterns were read, and why they may not be found.
    pub fn warnings(&self) -> &[Warning] {
        &self.warnings
    }

    /// The most bytes that building the index for inputs of `kind` takes, beyond 4 MiB of working space.
    /// The memory limit is charged no more than this. O(patterns).
    pub fn build_memory(&self, kind: Kind) -> u64 {
        engine::build_memory(self, kind)
    }

    /// A warning about `file` if a search of it would be refused under the default memory limit.
    #[doc(hidden)]
    pub fn default_limit_warning(&self, file: &Path) -> Option<Warning> {
        let patterns = self.patterns.values().map(|p| (p.size(), p.kind()));
        engine::default_limit_warning(&patterns.collect::<Vec<_>>(), &self.rules, file)
    }

    /// About the heap that the patterns keep, with the indexes built so far. O(patterns).
    pub fn heap_bytes(&self) -> usize {
        self.held.bytes() as usize + self.statistics().index_bytes
    }

    /// The options, with those of saved dictionaries filled in.
    #[doc(hidden)]
    pub fn rules(&self) -> &Rules {
        &self.rules
    }

    /// What the indexes have cost.
    #[doc(hidden)]
    pub fn statistics(&self) -> Statistics {
        self.engines.statistics()
    }

    /// The index for inputs of `kind`, which is built if there is none yet.
    pub(crate) fn engine(&self, kind: Kind, best: bool) -> Result<Arc<Engine>> {
        self.engines.get(self, kind, best)
    }

    fn ids_by_name(&self) -> &HashMap<Name, Vec<PatternId>> {
        self.ids_by_name.get_or_init(|| {
            let mut ids = HashMap::<_, Vec<_>>::new();
            for (id, name) in self.names() {
                ids.entry(name.clone()).or_default().push(id);
            }
            ids
        })
    }

    fn ids_by_name_mut(&mut self) -> &mut HashMap<Name, Vec<PatternId>> {
        self.ids_by_name();
        self.ids_by_name.get_mut().expect("it has just been made")
    }

    fn to_saved(&self) -> Result<SavedDictionary> {
        let mut saved = stored::empty_dictionary(&self.rules, &self.fields);
        stored::insert_all(&mut saved, self.patterns.values())?;
        Ok(saved)
    }
}

fn count_kinds(kinds: &mut HashMap<Kind, usize>, pattern: &Pattern) {
    for cells in pattern.readings() {
        *kinds.entry(cells.kind()).or_default() += 1;
    }
}

impl fmt::Debug for ImageDictionary {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        (f.debug_struct("ImageDictionary"))
            .field("len", &self.len())
            .field("rules", &self.rules)
            .finish_non_exhaustive()
    }
}
