//! Keeps compressed values in an SQLite table, with their profile in the same database.

use premix::{Profile, RecordCodec, Trainer};
use rusqlite::Connection;

type Result<T> = std::result::Result<T, Box<dyn std::error::Error>>;

const LONGEST_VALUE: usize = 1 << 20;

fn order(id: u32) -> String {
    let state = ["paid", "packed", "shipped", "returned"][id as usize * 7 % 11 % 4];
    format!(
        r#"{{"order":{id},"state":"{state}","items":{},"cents":{}}}"#,
        1 + id % 3,
        id * 731 % 20_000
    )
}

/// Trains on the first values, and stores them all.
fn fill(database: &mut Connection) -> Result<()> {
    let profile = Trainer::new().train_records((0..1000).map(order))?.profile;
    let codec = RecordCodec::new(&profile)?;

    // One transaction, so that no value is ever stored without the profile that decodes it.
    let transaction = database.transaction()?;
    transaction.execute_batch(
        "CREATE TABLE profiles (name TEXT PRIMARY KEY, file BLOB NOT NULL);
         CREATE TABLE orders (id INTEGER PRIMARY KEY, profile TEXT NOT NULL REFERENCES profiles, value BLOB NOT NULL);",
    )?;
    transaction
        .execute("INSERT INTO profiles VALUES (?, ?)", (profile.name(), profile.as_bytes()))?;
    for id in 0..5000 {
        let value = codec.compress(order(id).as_bytes());
        transaction.execute("INSERT INTO orders VALUES (?, ?, ?)", (id, profile.name(), value))?;
    }
    Ok(transaction.commit()?)
}

/// A real program would keep each profile's codec, since making one is the slow part.
fn fetch(database: &Connection, id: u32) -> Result<String> {
    let query = "SELECT file, value FROM orders JOIN profiles ON profile = name WHERE id = ?";
    let (file, value): (Vec<u8>, Vec<u8>) =
        database.query_row(query, [id], |row| row.try_into())?;
    let codec = RecordCodec::new(&Profile::from_bytes(&file)?)?;
    Ok(String::from_utf8(codec.decompress(&value, LONGEST_VALUE)?)?)
}

fn main() -> Result<()> {
    let mut database = Connection::open_in_memory()?;
    fill(&mut database)?;
    let value = fetch(&database, 4711)?;
    assert_eq!(value, order(4711));

    let stored: i64 =
        database.query_row("SELECT sum(length(value)) FROM orders", [], |row| row.get(0))?;
    let original: usize = (0..5000).map(|id| order(id).len()).sum();
    println!("{value}\n5000 values: {original} bytes, stored in {stored}");
    Ok(())
}

#[test]
fn values_come_back() {
    main().unwrap();
}
