//! From a language model's prompts to the page for the purchase.

use std::fs;

use super::*;
use crate::mrc::Policy;

const LLAMA: &str =
    r#"{"num_hidden_layers": 32, "num_attention_heads": 32, "num_key_value_heads": 8, "hidden_size": 4096}"#;

/// Goes through the window as a buyer with 80 GiB of GPU memory, and returns the page.
fn purchase_page(window: &mut Window, folder: &Path, target: &str) -> String {
    assert_eq!(window.app().session.selected().unwrap().entry.policy, Some(Policy::PrefixLru));
    fs::write(folder.join("config.json"), LLAMA).unwrap();
    window.click("Tiers");
    window.click_button("Cost");
    assert!(window.has("Which model is it?"));
    window.click("Open a model's config.json…");
    window.enter_path(&folder.join("config.json"));
    window.type_text("Prefill rate", "10,000");
    window.type_text("L1 device: Have today", "80 GiB");
    window.type_text("Target latency", target);
    window.click("Purchase page…");
    window.enter_path(&folder.join("purchase.html"));
    fs::read_to_string(folder.join("purchase.html")).unwrap()
}

#[test]
fn prompts_open_as_a_prefix_cache_and_lead_to_a_purchase() {
    let (_guard, folder) = folder();
    let line = |index: u32| {
        let ids: Vec<u32> = (0..20).map(|block| index % 100 * 20 + block).collect();
        format!("{{\"timestamp\": {}, \"input_length\": 10240, \"hash_ids\": {ids:?}}}\n", 1000 * index)
    };
    fs::write(folder.join("chats.jsonl"), (0..1000).map(line).collect::<String>()).unwrap();
    let mut window = Window::open(&[&folder.join("chats.jsonl")]);
    window.type_text("My size", "1.1M tokens");
    assert!(window.has("At 1.1M tokens"));

    // The 2,000 blocks take 125 GiB, and flash would be written 10 TiB a day.
    let page = purchase_page(&mut window, &folder, "350 ms");
    for words in ["add 128 GiB DRAM", "$512", "Decided by NVMe", "Runner-up", "<svg", "10,000 a second"] {
        assert!(page.contains(words), "{words}");
    }
    window.click("Growth");
    window.type_into("More keys", "2");
    assert!(window.has("Later, with 2× the keys") && window.has("add 256 GiB DRAM"));

    window.click("Policy of each tier");
    window.choose("Policy", "LRU");
    assert!(window.has("this is no prefix cache"));
    window.click("Use prefix LRU");
    assert!(window.has("add 128 GiB DRAM"));
}

#[test]
fn a_folder_of_conversations_is_one_trace_and_asks_how_many_run_at_once() {
    let (_guard, folder) = folder();
    let turns: Vec<String> = (0..5).map(|turn| format!("{{\"t\": {turn}, \"hash_ids\": [1, 2, 3, 4]}}")).collect();
    for name in ["a", "b", "c", "d"] {
        fs::write(
            folder.join(format!("{name}.json")),
            format!("{{\"block_size\": 64, \"requests\": [{}]}}", turns.join(",")),
        )
        .unwrap();
    }
    let mut window = Window::open(&[&folder]);
    let ratio = |window: &Window| window.app().session.selected().unwrap().entry.data.curve.miss_ratio_at(4.0);
    assert!(window.has("Played one conversation at a time") && ratio(&window) == Some(0.2));
    window.type_text("Conversations at once", "4");
    assert!(!window.has("Played one conversation at a time") && ratio(&window) == Some(1.0));
}

#[test]
#[ignore = "needs the reference data"]
fn the_mooncake_trace_leads_to_a_purchase_that_keeps_to_the_ratings() {
    let (_guard, folder) = folder();
    let mut window = Window::open(&[&crate::testing::reference_path("data/traces/mooncake_synthetic.jsonl.zst")]);
    let page = purchase_page(&mut window, &folder, "800 ms");
    for words in ["Cheapest within 800 ms: add ", "DRAM", "80 GiB GPU memory", "Decided by NVMe", "<svg"] {
        assert!(page.contains(words), "{words}");
    }
    assert!(!page.contains("class=\"warning\""));
}
