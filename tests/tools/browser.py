"""Opens reports in Chromium, and works their controls."""
import os
import shutil
import subprocess
import tempfile
from pathlib import Path

from selenium import webdriver
from selenium.webdriver.chrome.service import Service
from selenium.webdriver.common.by import By
from selenium.webdriver.common.keys import Keys


class Browser:
    def __init__(self):
        self.folder = tempfile.TemporaryDirectory()
        options = webdriver.ChromeOptions()
        for flag in ["--headless", "--disable-gpu", "--disable-component-update", "--disable-dev-shm-usage",
                     "--disable-quic", "--host-resolver-rules=MAP * ~NOTFOUND", *["--no-sandbox"] * (os.geteuid() == 0),
                     f"--user-data-dir={self.folder.name}/profile"]:
            options.add_argument(flag)
        options.set_capability("goog:loggingPrefs", {"browser": "SEVERE"})
        options.ignore_local_proxy_environment_variables()
        service = Service(shutil.which("chromedriver"), env={**os.environ, "HOME": self.folder.name})
        self.driver = webdriver.Chrome(service=service, options=options)
        self.pages = 0

    def close(self):
        self.driver.quit()
        self.folder.cleanup()

    def open(self, *arguments, width=1200, is_dark=False):
        self.pages += 1
        page = Path(self.folder.name, f"{self.pages}.html")
        subprocess.run(["mkc", "report", *arguments, "-o", page], check=True)
        self.driver.execute_cdp_cmd("Emulation.setDeviceMetricsOverride",
                                    {"width": width, "height": 800, "deviceScaleFactor": 1, "mobile": width < 600})
        self.driver.execute_cdp_cmd("Emulation.setEmulatedMedia", {
            "features": [{"name": "prefers-color-scheme", "value": "dark" if is_dark else "light"}]})
        self.driver.get(page.as_uri())
        self.check()

    def check(self):
        errors = self.driver.get_log("browser")
        assert not errors, errors

    def each(self, selector, expression="e.textContent"):
        """A JavaScript expression in e, for each element that matches."""
        self.check()
        return self.driver.execute_script(f"return [...document.querySelectorAll(arguments[0])].map(e => {expression})",
                                          selector)

    def control(self, name, kind="text"):
        return self.driver.find_element(By.CSS_SELECTOR, f'[type={kind}][aria-label="{name}"]')

    def type(self, name, *keys):
        self.control(name).send_keys(Keys.CONTROL, "a", Keys.NULL, *keys)

    def values(self):
        return dict(self.each(".values tr", "[e.cells[0].textContent, e.cells[1]?.textContent]"))

    def command(self, verb):
        """What the page's own command prints, in JSON."""
        line = next((line for line in self.each("code") if line.startswith(f"mkc {verb} ")), None)
        return line and subprocess.check_output(line + " --format json", shell=True, text=True)

    def picture(self, name):
        """MKC_PICTURES names a folder for them."""
        if folder := os.environ.get("MKC_PICTURES"):
            self.driver.save_screenshot(f"{folder}/{name}.png")
