"""Loads files into the app, and takes Export's away."""

from playwright.sync_api import expect


def upload(page, **files):
    chosen = [{"name": n, "mimeType": "text/plain", "buffer": data} for n, data in files.items()]
    page.locator("input[type=file]").set_input_files(chosen)


def report(page):
    return page.get_by_role("status", name="What was read")


def settled(page):
    expect(page.locator(".tv-export")).to_have_attribute("aria-busy", "false")
    expect(page.get_by_role("button", name="Download", exact=True)).to_be_enabled()
    expect(page.locator(".formats")).not_to_contain_text("…")


def download(page):
    settled(page)
    with page.expect_download() as file:
        page.get_by_role("button", name="Download", exact=True).click()
    return file.value
