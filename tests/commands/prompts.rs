//! The prefix caches of language models.

use super::*;

/// Two prompts of ten blocks take turns, ten times each.
fn two_prompts() -> Folder {
    let line = |turn: u32| {
        let ids: Vec<u32> = (0..10).map(|block| turn % 2 * 10 + block).collect();
        format!("{{\"timestamp\": {}, \"input_length\": 5000, \"hash_ids\": {ids:?}}}\n", 1000 * turn)
    };
    let folder = Folder::new();
    folder.write("t.jsonl", (0..20).map(line).collect::<String>());
    folder.write(
        "llama.json",
        r#"{"num_hidden_layers": 32, "num_attention_heads": 32, "num_key_value_heads": 8, "hidden_size": 4096}"#,
    );
    folder
}

#[test]
fn a_prefix_cache_keeps_the_start_of_a_prompt_and_other_policies_are_warned_of() {
    let folder = two_prompts();
    let plain = folder.run("mrc t.jsonl --sizes 15");
    assert!(plain.out == "size,miss_ratio,misses\n15,1,200\n" && plain.err.contains("give --policy prefix-lru"));
    let prefix = folder.run("mrc t.jsonl --sizes 15 --policy prefix-lru");
    assert_eq!(prefix.out, "size,miss_ratio,token_miss_ratio,misses,tokens\n15,0.55,0.5392,110,7680\n");
    assert_eq!(prefix.err, "");
    for command in ["tiers t.jsonl", "advise t.jsonl --at 15", "timeline t.jsonl --sizes 15", "knees t.jsonl"] {
        assert!(folder.run(command).err.contains("give --policy prefix-lru"), "{command}");
    }
}

#[test]
fn sizes_are_given_in_blocks_tokens_or_bytes() {
    let folder = two_prompts();
    for flags in
        ["15", "7680tokens", "960MiB --model-config llama.json", "960MiB --bytes-per-token 128KiB --unit bytes"]
    {
        let whole = folder.json(&format!("mrc t.jsonl --policy prefix-lru --sizes {flags}"));
        assert_eq!(whole["curves"][0]["points"][0]["token_miss_ratio"], 0.5392, "{flags}");
    }
    folder.refuses("mrc t.jsonl --policy prefix-lru --sizes 1GiB", 1, "--model-config");
    folder.write("mistral.json", r#"{"num_hidden_layers": 32, "sliding_window": 4096}"#);
    folder.refuses("mrc t.jsonl --model-config mistral.json", 1, "mistral.json: a token of this model cannot be sized");
    folder.write("keys", "a\nb\n").refuses("mrc keys --block-tokens 16", 1, "no lists of blocks");
    folder.out("mrc t.jsonl --policy prefix-lru -o curve.csv");
    let again = folder.run("advise curve.csv --at 15");
    assert!(again.out.contains("\nmiss_ratio,15,0.55,") && again.out.contains("\ntoken_miss_ratio,15,0.5392,"));
}

#[test]
fn a_block_is_its_id_and_all_before_it() {
    let lines: String = (0..10).map(|first| format!("{{\"hash_ids\": [{}, 1, 2, 3]}}\n", 100 + first)).collect();
    let whole = Folder::new().write("t.jsonl", lines).json("mrc t.jsonl --policy prefix-lru --sizes 100");
    assert_eq!((&whole["objects"], &whole["curves"][0]["points"][0]["miss_ratio"]), (&40.into(), &1.0.into()));
}

#[test]
fn lmcache_gives_the_weight_of_a_chunk_and_tokens_outside_its_chunks_always_miss() {
    let line = |model: &str, tokens: u32, hashes: &str| {
        format!(
            "{{\"timestamp\": 1741082400.5, \"model_name\": \"{model}\", \"chunk_size\": 256, \"seq_len\": {tokens}, \
             \"dtypes\": [\"torch.float16\"], \"shapes\": [[2, 4, 256, 8]], \"chunk_hashes\": [{hashes}]}}\n"
        )
    };
    let lines = [line("a", 300, "\"0x1\""), line("a", 300, "\"0x1\""), line("b", 300, "\"0x1\""), line("a", 124, "")];
    let whole = Folder::new().write("t.jsonl", lines.concat()).json("mrc t.jsonl --policy prefix-lru --sizes 64KiB");
    let point = &whole["curves"][0]["points"][0];
    assert_eq!((&point["size"], &point["token_miss_ratio"]), (&2.into(), &0.75.into()));
}

#[test]
fn conversations_are_played_so_many_at_once() {
    let folder = Folder::new();
    let turns: Vec<String> =
        (0..5).map(|turn| format!("{{\"t\": {turn}, \"in\": 256, \"hash_ids\": [1, 2, 3, 4]}}")).collect();
    let conversation = format!("{{\"id\": \"c\", \"block_size\": 64,\n\"requests\": [{}]}}\n", turns.join(","));
    ["a", "b", "c", "d"].iter().for_each(|name| _ = folder.write(&format!("chats/{name}.json"), &conversation));
    folder.write("all.jsonl", conversation.replace(",\n", ",").repeat(4));
    for trace in ["chats", "all.jsonl"] {
        let ratios = ["", "--conversations 2", "--conversations 4"].map(|flag| {
            let points =
                &folder.json(&format!("mrc {trace} --policy prefix-lru --sizes 8 {flag}"))["curves"][0]["points"];
            points[0]["miss_ratio"].as_f64().unwrap()
        });
        assert!(ratios[0] == 0.2 && ratios[1] < 0.5 && ratios[2] == 1.0, "{ratios:?}");
    }
    assert!(folder.run("info chats").err.contains("4 conversations are played one at a time"));
    folder.write("chats/e.json", &conversation[..60]).refuses("info chats", 1, "e.json: line 2");
}

#[test]
fn the_tiers_of_a_prefix_cache_act_as_the_largest_or_as_their_sum() {
    let folder = two_prompts();
    let command = "tiers t.jsonl --policy prefix-lru --sizes 4 --sizes";
    for flags in ["15", "11 --exclusive"] {
        let point = &folder.json(&format!("{command} {flags}"))["points"][0];
        assert_eq!((&point["miss_ratio"], &point["token_miss_ratio"]), (&0.55.into(), &0.5392.into()));
    }
    folder.refuses("tiers t.jsonl --policy prefix-lru,arc", 2, "every tier");
}

#[test]
fn a_miss_costs_the_time_to_compute_its_tokens() {
    let command =
        "buy t.jsonl --policy prefix-lru --model-config llama.json --device DRAM:4:0us --bandwidth DRAM=64GiB/s";
    let answer = two_prompts().json(&format!("{command} --prefill-rate 5000 --target 110ms"));
    assert_eq!((&answer["sizes"][0], &answer["token_miss_ratio"]), (&20.into(), &0.1.into()));
    // A tenth of a second is computed, and nine blocks of 64 MiB are fetched.
    assert!((answer["latency_micros"].as_f64().unwrap() - (1e5 + 9e6 / 1024.0)).abs() < 1e-6);
}
