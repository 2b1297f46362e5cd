//! Java and Kotlin, under Maven and Gradle.

use super::run_on_new_file;
use crate::project::Project;

const PRICE: &str = "package shop;

class Price {
    static int last;
    static int of(int count) {
        System.out.println(count + 1); // arid
        last = count + 2; // survived
        return count * 7; // killed
    }
    static int unused(int count) {
        return count - 1; // not_covered
    }
}
";
const TEST: (&str, &str) = (
    "src/test/java/shop/PriceTest.java",
    "package shop;
public class PriceTest {
    @org.junit.Test public void prices() { org.junit.Assert.assertEquals(21, Price.of(3)); }
}
",
);

pub const POM: &str = "<project><modelVersion>4.0.0</modelVersion>
<groupId>shop</groupId><artifactId>price</artifactId><version>1</version>
<properties><maven.compiler.source>11</maven.compiler.source><maven.compiler.target>11</maven.compiler.target></properties>
<dependencies>
<dependency><groupId>junit</groupId><artifactId>junit</artifactId><version>4.13.2</version><scope>test</scope></dependency>
</dependencies>
</project>";

pub fn with_surefire(pom: &str, version: &str) -> String {
    let plugin = format!("<plugin><artifactId>maven-surefire-plugin</artifactId><version>{version}</version></plugin>");
    pom.replace("</project>", &format!("<build><plugins>{plugin}</plugins></build></project>"))
}

/// With JUnit Jupiter in the place of JUnit 4.
pub fn junit_5_pom(junit: &str, surefire: &str) -> String {
    let jupiter = format!("org.junit.jupiter</groupId><artifactId>junit-jupiter</artifactId><version>{junit}");
    with_surefire(&POM.replace("junit</groupId><artifactId>junit</artifactId><version>4.13.2", &jupiter), surefire)
}

/// With Kotlin's compiler for `src/main/kotlin`.
pub fn kotlin_pom() -> String {
    const KOTLIN: &str = "<groupId>org.jetbrains.kotlin</groupId><version>2.1.21</version>";
    let more = format!(
        "<dependency>{KOTLIN}<artifactId>kotlin-stdlib</artifactId></dependency></dependencies>
<build><sourceDirectory>src/main/kotlin</sourceDirectory><plugins><plugin>{KOTLIN}<artifactId>kotlin-maven-plugin</artifactId>
<executions><execution><goals><goal>compile</goal></goals></execution></executions></plugin></plugins></build>"
    );
    POM.replace("</dependencies>", &more)
}

/// JaCoCo has the line that an exception leaves as missed.
#[test]
fn maven_tests_java_with_coverage_even_of_a_line_that_throws() {
    let throwing = "    static void check(String count) {\n        Integer.parseInt(count); // killed\n    }\n";
    let price = PRICE.replace("    static int unused", &format!("{throwing}    static int unused"));
    let expects =
        "@org.junit.Test(expected = NumberFormatException.class) public void checks() { Price.check(\"x\"); }";
    let test = TEST.1.replace("@org", &format!("{expects}\n    @org"));
    run_on_new_file(&Project::in_git(&[("pom.xml", POM), (TEST.0, &test)]), "src/main/java/shop/Price.java", &price);
}

#[test]
fn gradle_tests_a_subproject_with_coverage() {
    let build = "apply plugin: 'java'\nrepositories { mavenCentral() }\ndependencies { testImplementation 'junit:junit:4.13.2' }\n";
    let test = format!("price/{}", TEST.0);
    let project =
        Project::in_git(&[("settings.gradle", "include 'price'\n"), ("price/build.gradle", build), (&test, TEST.1)]);
    run_on_new_file(&project, "price/src/main/java/shop/Price.java", PRICE);
}

#[test]
fn maven_tests_kotlin_with_coverage_and_builds_its_mutants_once() {
    let price = "package shop

var last = 0
fun of(count: Int): Int {
    println(count + 1) // arid
    last = count + 2 // survived
    return count * 7 // killed
}
fun unused(count: Int): Int {
    return count - 1 // not_covered
}
";
    let project = Project::in_git(&[("pom.xml", &kotlin_pom()), (TEST.0, &TEST.1.replace("Price.of", "PriceKt.of"))]);
    // Only the line outside the functions needs a build of its own.
    assert_eq!(run_on_new_file(&project, "src/main/kotlin/Price.kt", price).0["effort"]["plain"], 1);
}
