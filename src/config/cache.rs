//! A bounded store of byte strings on disk, which processes share without locks.
//!
//! An entry is one file, named by a hash of the build and the key, and renamed into place when it
//! is whole. It carries a checksum, so a damaged one is a miss. The cache is only ever a shortcut:
//! a full or read-only disk costs time and nothing else.

use super::{paths, settings};
use crate::os;
use parking_lot::RwLock;
use std::fs::{self, File};
use std::io::{self, Read, Write};
use std::path::PathBuf;
use std::sync::OnceLock;
use std::time::SystemTime;
use xxhash_rust::xxh3::{Xxh3, xxh3_128};

/// Begins every entry; the last byte is the format version.
const MAGIC: &[u8; 8] = b"TLCACHE\x01";
/// Disk use is counted in blocks of this size.
const BLOCK: u64 = 4096;
/// A file that grows by one byte for each block stored. Appends are atomic, so its length tells
/// every process the size of the cache without a scan.
const LEDGER: &str = "usage";
const ENTRY_EXTENSION: &str = ".entry";

/// The host program's own cache. While there is one, entries go to it and not to the disk.
pub trait Keeper: Send + Sync {
    fn get(&self, key: &[u8]) -> Option<Vec<u8>>;
    fn put(&self, key: &[u8], value: &[u8]);
}

/// Each with its owner's number. The last is the one in use.
static KEEPERS: RwLock<Vec<(usize, Box<dyn Keeper>)>> = RwLock::new(Vec::new());

pub fn add_keeper(owner: usize, keeper: Box<dyn Keeper>) {
    KEEPERS.write().push((owner, keeper));
}

/// Returns once no thread is calling the keeper any more.
pub fn remove_keeper(owner: usize) {
    KEEPERS.write().retain(|(other, _)| *other != owner);
}

pub struct Store {
    folder: PathBuf,
    limit: u64,
}

/// The user's cache, or `None` when it is switched off or has no folder.
pub fn store() -> Option<&'static Store> {
    static STORE: OnceLock<Option<Store>> = OnceLock::new();
    let open = || {
        let settings = settings();
        let folder =
            settings.cache_dir.clone().or_else(os::cache_folder).filter(|_| settings.cache)?;
        Some(Store::new(folder.join("entries"), settings.cache_size.saturating_mul(1 << 20)))
    };
    static WITHOUT_DISK: Store = Store { folder: PathBuf::new(), limit: 0 };
    let has_keeper = || !KEEPERS.read().is_empty();
    STORE.get_or_init(open).as_ref().or_else(|| has_keeper().then_some(&WITHOUT_DISK))
}

/// A number that differs between any two builds of the library.
pub fn build_id() -> u128 {
    static ID: OnceLock<u128> = OnceLock::new();
    *ID.get_or_init(|| {
        // When our file cannot be found, nothing that another process stored may be trusted.
        let file = os::own_file().and_then(|path| fs::metadata(path).ok());
        let identity = match file.and_then(|file| Some((file.len(), file.modified().ok()?))) {
            Some(facts) => format!("{} {facts:?}", env!("CARGO_PKG_VERSION")),
            None => format!("{} {:?}", std::process::id(), SystemTime::now()),
        };
        xxh3_128(identity.as_bytes())
    })
}

impl Store {
    /// A store in `folder` that holds at most `limit` bytes.
    pub fn new(folder: PathBuf, limit: u64) -> Self {
        Self { folder, limit }
    }

    /// What this build stored under `key`. `kind` keeps the keys of different users apart.
    pub fn get(&self, kind: &str, key: &[u8]) -> Option<Vec<u8>> {
        let id = entry_id(kind, key);
        if let Some((_, keeper)) = KEEPERS.read().last() {
            return decode(id, &keeper.get(&id.to_le_bytes())?).map(<[u8]>::to_vec);
        }
        // Windows lets only a writer change a file's time.
        let path = self.path(id);
        let file = File::options()
            .read(true)
            .write(true)
            .open(&path)
            .or_else(|_| File::open(&path))
            .ok()?;
        let mut bytes = Vec::new();
        (&file).take(self.largest_entry() + BLOCK).read_to_end(&mut bytes).ok()?;
        let header_size = bytes.len() - decode(id, &bytes)?.len();
        bytes.drain(..header_size);
        // Eviction takes the entries that were used longest ago.
        _ = file.set_modified(SystemTime::now());
        Some(bytes)
    }

    /// Stores `value` if it can. Values over half the limit are not kept.
    pub fn put(&self, kind: &str, key: &[u8], value: &[u8]) {
        let id = entry_id(kind, key);
        if let Some((_, keeper)) = KEEPERS.read().last() {
            keeper.put(&id.to_le_bytes(), &[&header(id, value), value].concat());
        } else if (1..=self.largest_entry()).contains(&(value.len().max(1) as u64))
            && let Err(error) = self.write(id, value)
        {
            crate::log::info!("cannot write to the cache in {}: {error}", self.folder.display());
        }
    }

    fn largest_entry(&self) -> u64 {
        self.limit / 2
    }

    fn path(&self, id: u128) -> PathBuf {
        self.folder.join(format!("{id:032x}{ENTRY_EXTENSION}"))
    }

    fn write(&self, id: u128, value: &[u8]) -> io::Result<()> {
        os::create_private_folder(&self.folder)?;
        let mut ledger =
            File::options().append(true).create(true).open(self.folder.join(LEDGER))?;
        let header = header(id, value);
        let size = (header.len() + value.len()) as u64;
        ledger.write_all(&vec![0; size.div_ceil(BLOCK) as usize])?;
        paths::write_atomically(&self.path(id), &[&header, value])?;
        if ledger.metadata()?.len().saturating_mul(BLOCK) > self.limit {
            ledger.set_len(self.evict()?)?;
        }
        Ok(())
    }

    /// Keeps the newest entries that fill three quarters of the limit, and counts their blocks.
    /// The leavings of killed writers age out like entries.
    fn evict(&self) -> io::Result<u64> {
        let mut entries: Vec<_> = (fs::read_dir(&self.folder)?.flatten())
            .filter(|entry| entry.file_name().to_string_lossy().contains(ENTRY_EXTENSION))
            .filter_map(|entry| {
                let metadata = entry.metadata().ok()?;
                Some((metadata.modified().ok()?, metadata.len().div_ceil(BLOCK), entry.path()))
            })
            .collect();
        entries.sort_unstable();
        let mut kept = 0;
        for (_, blocks, path) in entries.iter().rev() {
            if kept + blocks <= self.limit / BLOCK / 4 * 3 {
                kept += blocks;
            } else {
                _ = fs::remove_file(path);
            }
        }
        Ok(kept)
    }
}

fn entry_id(kind: &str, key: &[u8]) -> u128 {
    let mut hasher = Xxh3::new();
    for part in [&build_id().to_le_bytes()[..], kind.as_bytes(), &[0], key] {
        hasher.update(part);
    }
    hasher.digest128()
}

fn checksum(id: u128, value: &[u8]) -> [u8; 16] {
    (xxh3_128(value) ^ id).to_le_bytes()
}

/// What comes before `value` in the file of the entry `id`.
pub fn header(id: u128, value: &[u8]) -> Vec<u8> {
    [&MAGIC[..], &checksum(id, value)].concat()
}

/// The value inside the bytes of an entry's file, if they are whole and belong to `id`.
pub fn decode(id: u128, bytes: &[u8]) -> Option<&[u8]> {
    let (stored, value) = bytes.strip_prefix(MAGIC)?.split_first_chunk()?;
    (*stored == checksum(id, value)).then_some(value)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn new_store(limit: u64) -> (tempfile::TempDir, Store) {
        let folder = tempfile::tempdir().unwrap();
        let store = Store::new(folder.path().join("cache"), limit);
        (folder, store)
    }

    #[test]
    fn a_value_comes_back_under_its_kind_and_key_only() {
        let (_folder, store) = new_store(1 << 20);
        store.put("a", b"key", b"value");
        assert_eq!(store.get("a", b"key").as_deref(), Some(&b"value"[..]));
        assert_eq!((store.get("b", b"key"), store.get("a", b"other")), (None, None));
    }

    #[test]
    fn a_damaged_or_cut_entry_is_a_miss() {
        let (_folder, store) = new_store(1 << 20);
        store.put("a", b"key", b"value");
        let path = store.path(entry_id("a", b"key"));
        let whole = fs::read(&path).unwrap();
        for index in 0..whole.len() {
            let mut damaged = whole.clone();
            damaged[index] ^= 1;
            for bytes in [&damaged, &whole[..index]] {
                fs::write(&path, bytes).unwrap();
                assert_eq!(store.get("a", b"key"), None);
            }
        }
    }

    #[test]
    fn the_size_stays_under_the_limit() {
        let (_folder, store) = new_store(16 * BLOCK);
        for key in 0..100u8 {
            store.put("a", &[key], &[key; 4000]);
            assert!(fs::read_dir(&store.folder).unwrap().count() <= 16 + 1);
        }
        assert_eq!(store.get("a", &[0]), None);
        assert!((90..100).any(|key| store.get("a", &[key]).is_some()));
    }

    #[test]
    fn a_folder_that_cannot_be_made_only_misses() {
        let (_folder, store) = new_store(1 << 20);
        fs::write(&store.folder, "a file is in the way").unwrap();
        store.put("a", b"key", b"value");
        assert_eq!(store.get("a", b"key"), None);
    }
}
